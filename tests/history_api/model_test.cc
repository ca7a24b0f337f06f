// Random histories on each source, compared with the model. TERCET_MODEL_SEEDS sets how many.
#include "history_api/model.h"

#include <algorithm>
#include <cstdlib>
#include <random>

#include "history_api/model_checks.h"
#include "store/source_store.h"
#include "store/state.h"

namespace tercet::test {
namespace {

constexpr int kModelSteps = 70;

uint64_t ModelSeeds() {
  const char* seeds = std::getenv("TERCET_MODEL_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  return seeds == nullptr ? 8 : std::stoull(seeds);
}

class HistoryModelTest : public testing::TestWithParam<std::tuple<SourceKind, uint64_t>> {
 protected:
  void Run() {
    struct Step {
      std::string_view name;
      int weight;
      void (HistoryModelTest::*run)();
    };
    const Step steps[] = {
        {"transaction", 12, &HistoryModelTest::Transact},
        {"load", 4, &HistoryModelTest::Load},
        {"replace", 14, &HistoryModelTest::Replace},
        {"update graphs", 6, &HistoryModelTest::UpdateGraphs},
        {"create ref", 11, &HistoryModelTest::CreateRef},
        {"delete ref", 2, &HistoryModelTest::DeleteRef},
        {"merge", 14, &HistoryModelTest::MergeAny},
        {"criss-cross", 3, &HistoryModelTest::CrissCross},
        {"revert", 6, &HistoryModelTest::Revert},
        {"patch", 4, &HistoryModelTest::Patch},
        {"hold snapshot", 3, &HistoryModelTest::Hold},
        {"prune", 3, &HistoryModelTest::Prune},
        {"reopen", 2, &HistoryModelTest::Open},
    };
    std::vector<Step> lots;
    for (const Step& step : steps) lots.insert(lots.end(), step.weight, step);
    Open();
    // A large first commit has a layout of its own.
    if (seed() % 4 < 2) Load();
    for (int i = 0; i < kModelSteps && !HasFailure(); ++i) {
      const Step& step = Pick(lots);
      branch_ = Pick(model_.branches).first;
      SCOPED_TRACE(fmt::format("step {}: {} on {}", i, step.name, branch_));
      (this->*step.run)();
      source_.Settle();
    }
    if (!HasFailure()) CheckAll();
    source_.ExpectChangesWereRead();
  }

 private:
  static uint64_t seed() { return std::get<uint64_t>(GetParam()); }
  Store& store() { return source_.store(); }
  size_t Below(size_t limit) { return random_() % limit; }
  template <typename Items>
  const typename Items::value_type& Pick(const Items& items) {
    return *std::next(items.begin(), static_cast<ptrdiff_t>(Below(items.size())));
  }
  uint64_t AnyKept() {
    while (true) {
      const uint64_t number = Below(model_.commits.size());
      if (model_.commits[number].kept) return number;
    }
  }
  Term AnyNamedGraph() { return Ex("g", Below(3)); }
  Term AnyObject(size_t spread) {
    const size_t n = Below(spread);
    if (n % 3 == 0) return Term::Integer(static_cast<int64_t>(n) - 3);
    return n % 3 == 1 ? Ex("s", n) : Term::LangString(fmt::format("text\n{}", n), "en");
  }
  // With a small spread, writes meet often.
  Statement AnyStatement(size_t spread) {
    return {Ex("s", Below(spread)), Ex("p", Below(2)), AnyObject(2 * spread),
            Below(2) == 0 ? Term() : AnyNamedGraph()};
  }
  const ModelVersion& head() const { return model_.Head(branch_).version; }
  WriteOptions write() const {
    return {
        .branch = branch_, .if_head = std::to_string(model_.branches.at(branch_)), .sync = false};
  }

  void Expect(const absl::StatusOr<CommitInfo>& info, ModelVersion version,
              std::optional<uint64_t> merged = {}) {
    ASSERT_OK(info);
    const std::vector<Change> changes = ModelDiff(head(), version);
    EXPECT_EQ(info->added, std::ranges::count(changes, Change::Kind::kAdd, &Change::kind));
    EXPECT_EQ(info->removed, std::ranges::count(changes, Change::Kind::kRemove, &Change::kind));
    EXPECT_EQ(info->changed, merged || !changes.empty());
    model_.Write(branch_, std::move(version), merged);
    ASSERT_EQ(info->number, model_.branches[branch_]);
    source_.Settle();
    ExpectModelVersion(Must(store().Read({.branch = branch_})), head(), {});
  }

  void Transact() {
    ModelVersion version = head();
    Transaction transaction = Must(store().Begin(write()));
    const bool erases_many = Below(8) == 0;
    for (size_t left = erases_many ? 200 : Below(8); left > 0; --left) {
      if (!version.statements.empty() && (erases_many || Below(3) == 0)) {
        const Statement statement = Pick(version.statements);
        ASSERT_OK(transaction.Erase(statement));
        version.statements.erase(statement);
      } else {
        Statement statement = AnyStatement(3);
        if (Below(6) == 0) statement.subject = Term::Blank("b");
        ASSERT_OK(transaction.Insert(statement));
        version.Add(statement);
      }
    }
    Expect(transaction.Commit(), std::move(version));
  }

  void Load() {
    ModelVersion version = head();
    std::string text;
    // Some are longer than a block of a stored change.
    const bool large = model_.commits.size() == 1 || Below(3) == 0;
    for (size_t left = large ? 300 : Below(20); left > 0; --left) {
      const Statement statement = AnyStatement(large ? 12 : 3);
      text += statement.ToString() + "\n";
      version.Add(statement);
    }
    const Document document = Document::Text(text, Format::kNQuads);
    Expect(Must(store().Load(document, {.write = write()})).commit, std::move(version));
  }

  // What makes conflicts.
  void Replace() {
    ModelVersion version = head();
    const Statement fresh = {Ex("s", Below(2)), Ex("p", 0), AnyObject(9),
                             Below(2) == 0 ? Term() : Ex("g", 0)};
    std::erase_if(version.statements, [&](const Statement& s) {
      return s.subject == fresh.subject && s.predicate == fresh.predicate && s.graph == fresh.graph;
    });
    version.Add(fresh);
    const std::string update =
        fmt::format("DELETE WHERE {{ {0} {1} {2} ?o {4} }}; INSERT DATA {{ {0} {1} {2} {3} {4} }}",
                    fresh.graph.empty() ? "" : "GRAPH " + fresh.graph.ToString() + " {",
                    fresh.subject.ToString(), fresh.predicate.ToString(), fresh.object.ToString(),
                    fresh.graph.empty() ? "" : "}");
    Expect(store().Update(update, {}, write()), std::move(version));
  }

  void UpdateGraphs() {
    ModelVersion version = head();
    const Term graph = Below(3) == 0 ? Ex("empty") : AnyNamedGraph();
    const size_t action = Below(3);
    if (action > 0) version.Drop(graph);
    if (action == 0 || (action == 1 && head().graphs.contains(graph))) version.graphs.insert(graph);
    constexpr const char* kActions[] = {"CREATE", "CLEAR", "DROP"};
    Expect(store().Update(fmt::format("{} SILENT GRAPH {}", kActions[action], graph.ToString()), {},
                          write()),
           std::move(version));
  }

  void CreateRef() {
    const uint64_t from = Below(2) == 0 ? AnyKept() : model_.branches[branch_];
    const bool is_tag = Below(4) == 0;
    std::map<std::string, uint64_t>& refs = is_tag ? model_.tags : model_.branches;
    const std::string name = fmt::format("{}-{}", is_tag ? "tag" : "branch", Below(3));
    const Revision revision = {.at = std::to_string(from)};
    const absl::StatusOr<Ref> ref =
        is_tag ? store().CreateTag(name, revision) : store().CreateBranch(name, revision);
    if (refs.emplace(name, from).second) {
      EXPECT_OK(ref);
    } else {
      EXPECT_ERROR(ref, kAlreadyExists, name);
    }
  }

  void DeleteRef() {
    if (branch_ != kMainBranch) {
      EXPECT_OK(store().DeleteBranch(branch_));
      model_.branches.erase(branch_);
    } else if (!model_.tags.empty()) {
      const std::string name = Pick(model_.tags).first;
      EXPECT_OK(store().DeleteTag(name));
      model_.tags.erase(name);
    }
  }

  // Merges `commit` or reverts it.
  void ThreeWay(const ModelVersion& base, const ModelVersion& theirs, uint64_t commit,
                bool merges) {
    const auto strategy = static_cast<MergeStrategy>(Below(4));
    ModelMerge expected = ModelThreeWay(base, head(), theirs, strategy);
    StatementSet conflicts;
    const MergeOptions options = {
        write(), strategy, [&](const Conflict& c) {
          EXPECT_TRUE(conflicts.insert({c.subject, c.predicate, {}, c.graph}).second);
        }};
    const std::string revision = std::to_string(commit);
    SCOPED_TRACE("with commit " + revision);
    const absl::StatusOr<CommitInfo> info =
        merges ? store().Merge(revision, options) : store().Revert(revision, options);
    ASSERT_EQ(conflicts, expected.conflicts) << info.status();
    if (strategy == MergeStrategy::kFail && !conflicts.empty()) {
      EXPECT_ERROR(info, kAborted, fmt::format("{} conflict", conflicts.size()));
      return;
    }
    const bool links = merges && !model_.Head(branch_).ancestors.contains(commit);
    Expect(info, std::move(expected.version), links ? std::optional(commit) : std::nullopt);
  }

  void Merge(uint64_t commit) {
    const ModelCommit& theirs = model_.commits[commit];
    ThreeWay(model_.Base(model_.Head(branch_).ancestors, theirs.ancestors), theirs.version, commit,
             /*merges=*/true);
  }
  void MergeAny() { Merge(Below(3) == 0 ? AnyKept() : Pick(model_.branches).second); }

  // Each branch changes something, and then merges what the others had. A second round merges
  // against several ancestors.
  void CrissCross() {
    for (size_t rounds = 1 + Below(2); rounds > 0; --rounds) {
      for (const auto& [name, commit] : model_.branches) {
        branch_ = name;
        Below(2) == 0 ? Replace() : Transact();
      }
      const std::map<std::string, uint64_t> before = model_.branches;
      for (const auto& [name, own] : before) {
        branch_ = name;
        for (const auto& [other, commit] : before) {
          if (other != name && Below(4) > 0 && !HasFailure()) Merge(commit);
        }
      }
    }
  }

  void Revert() {
    const uint64_t number = AnyKept();
    if (number == 0) return;
    const ModelCommit& commit = model_.commits[number];
    const ModelCommit& parent = model_.commits[commit.parents.front()];
    if (parent.kept) {
      ThreeWay(commit.version, parent.version, number, /*merges=*/false);
    } else {
      EXPECT_ERROR(store().Revert(std::to_string(number), {write()}), kOutOfRange, "forgotten");
    }
  }

  void Patch() {
    const bool from_head = Below(2) == 0;
    const uint64_t from = from_head ? model_.branches[branch_] : AnyKept();
    const uint64_t to = AnyKept();
    std::string text;
    ASSERT_OK(Must(store().Diff({.at = std::to_string(from)}, {.at = std::to_string(to)}))
                  .WritePatch(WriteTo(text)));
    ModelVersion version = from_head ? model_.commits[to].version : head();
    if (!from_head) {
      for (const Change& change :
           ModelDiff(model_.commits[from].version, model_.commits[to].version)) {
        version.Apply(change);
      }
    }
    Expect(store().Patch(Document::Text(text, Format::kNQuads), write()), std::move(version));
  }

  void Hold() { held_.push_back(Must(store().Read({.at = std::to_string(AnyKept())}))); }

  void Prune() {
    const uint64_t keep = 1 + Below(4);
    const std::set<uint64_t> needed = model_.Needed(keep);
    Hold();
    const CompactReport report = Must(store().Compact({.keep = keep}));
    uint64_t forgotten = 0;
    for (uint64_t number = 0; number < model_.commits.size(); ++number) {
      if (!model_.commits[number].kept) continue;
      const bool kept = !absl::IsOutOfRange(store().Read({.at = std::to_string(number)}).status());
      const auto leads_here = [&](uint64_t n) {
        return model_.commits[n].ancestors.contains(number);
      };
      ASSERT_TRUE(kept || !needed.contains(number)) << "commit " << number << " was forgotten";
      ASSERT_TRUE(!kept || std::ranges::any_of(needed, leads_here)) << number << " is of no use";
      model_.commits[number].kept = kept;
      forgotten += kept ? 0 : 1;
    }
    EXPECT_EQ(report.commits_forgotten, forgotten);
    CheckAll();
  }

  void Open() {
    CheckHeld();
    source_.Reopen();
    // Odd seeds store some changes in every order, as only large ones are otherwise.
    if (seed() % 2 == 1) {
      store::SnapshotAccess::State(store().Read())
          .store->engine->set_large_change(seed() % 8 < 4 ? 3 : 40);
    }
    CheckVersion(Must(store().Read({.at = std::to_string(AnyKept())})));
    ExpectModelRefs(store(), model_);
  }

  void CheckVersion(const Snapshot& snapshot) {
    const ModelVersion& version = model_.commits[snapshot.commit()].version;
    // Another version's statement is the likeliest to show where it should not.
    std::vector<Statement> probes;
    for (const ModelVersion* source : {&version, &Pick(model_.commits).version}) {
      if (!source->statements.empty()) probes.push_back(Pick(source->statements));
    }
    ExpectModelVersion(snapshot, version, probes);
  }

  void CheckHeld() {
    for (const Snapshot& snapshot : held_) CheckVersion(snapshot);
    held_.clear();
  }

  void CheckAll() {
    CheckHeld();
    for (uint64_t number = 0; number < model_.commits.size() && !HasFailure(); ++number) {
      const Revision revision = {.at = std::to_string(number)};
      const ModelCommit& commit = model_.commits[number];
      if (!commit.kept) {
        EXPECT_ERROR(store().Read(revision), kOutOfRange, "forgotten");
        continue;
      }
      CheckVersion(Must(store().Read(revision)));
      const StoreInfo info = Must(store().Info(revision));
      EXPECT_EQ(info.statements, commit.version.statements.size());
      EXPECT_EQ(info.graphs, commit.version.graphs.size());
      ExpectModelDiff(store(), model_, AnyKept(), number);
    }
    ExpectModelRefs(store(), model_);
    ExpectSound(store());
  }

  SourceStore source_{std::get<SourceKind>(GetParam())};
  std::mt19937_64 random_{seed()};
  HistoryModel model_;
  // The branch that the step writes to.
  std::string branch_ = "main";
  std::vector<Snapshot> held_;
};

TEST_P(HistoryModelTest, EveryKeptVersionIsTheModels) { Run(); }

INSTANTIATE_TEST_SUITE_P(Seeds, HistoryModelTest,
                         testing::Combine(testing::ValuesIn(kSourceKinds),
                                          testing::Range<uint64_t>(0, ModelSeeds())));

}  // namespace
}  // namespace tercet::test
