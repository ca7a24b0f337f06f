#include "compaction/rebuild.h"

#include <absl/cleanup/cleanup.h>

#include "base/coding.h"
#include "base/status.h"
#include "base/step.h"
#include "compaction/commit_graph.h"

namespace tercet::compaction {
namespace {

using Versions = std::vector<std::shared_ptr<const transaction::Version>>;

// Between two prunings history only grows, so the newest version that anyone holds has the commits
// of all the others. The last of these is the store's latest.
Versions NewestOfEachEpoch(const transaction::Engine& engine) {
  Versions newest;
  for (std::shared_ptr<const transaction::Version>& version : engine.LiveVersions()) {
    if (newest.empty() || newest.back()->head.history.epoch != version->head.history.epoch) {
      newest.emplace_back();
    }
    newest.back() = std::move(version);
  }
  return newest;
}

// A profile is turned on and off without a commit, so any version may have rules of its own.
absl::Status MarkVocabularies(const transaction::Engine& engine, TermMarks& marks,
                              const std::stop_token& stop) {
  uint64_t token = 0;
  for (const auto& version : engine.LiveVersions()) {
    const uint64_t before = std::exchange(token, version->head.inference.token);
    if (token != before) RETURN_IF_ERROR(marks.AddVocabulary(*version, stop));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Turnover> TurnoverAfter(uint64_t commit, const history::History& history,
                                       const std::stop_token& stop) {
  Turnover sum;
  for (uint64_t number = history.state().main; number > commit;) {
    RETURN_IF_ERROR(CheckStop(stop));
    ASSIGN_OR_RETURN(const history::CommitRecord later, history.GetKept(number));
    sum.entries += later.change_size();
    sum.statements += later.added.statements() + later.removed.statements();
    sum.removed_entries += later.removed.entries();
    number = later.base;
  }
  return sum;
}

Rebuild::Rebuild(transaction::Engine& engine, const transaction::Turn& turn,
                 std::shared_ptr<const source::KeySet> keys,
                 std::shared_ptr<const source::Dictionary> terms, Options options)
    : engine_(engine),
      options_(std::move(options)),
      head_(turn.latest().head),
      catalog_(transaction::CatalogOf(turn.parent(), *turn.latest().source.prefixes, head_.nfc)),
      snapshot_(turn.latest().snapshot),
      keys_(std::move(keys)),
      terms_(std::move(terms)),
      seen_(head_.history) {}

absl::StatusOr<std::optional<uint64_t>> Rebuild::Run() {
  const absl::Cleanup discard = [this] { engine_.dense_folder().Remove(record_); };
  if (options_.drop_terms) RETURN_IF_ERROR(MarkTerms());
  base::Step("terms marked");
  RETURN_IF_ERROR(PrepareDeletions());
  if (engine_.config().dense) RETURN_IF_ERROR(WriteFile());
  // These leave little for the turn to do.
  if (doomed_ > 0) RETURN_IF_ERROR(engine_.database().Flush());
  RETURN_IF_ERROR(CatchUp());
  if (IsTermRevived()) return std::nullopt;
  base::Step("compaction caught up");
  return Install();
}

absl::Status Rebuild::MarkTerms() {
  ASSIGN_OR_RETURN(marks_, TermMarks::Create(engine_.scratch(), head_.sequence_limit));
  RETURN_IF_ERROR(marks_->AddKeys(*keys_, options_.stop));
  // In a store that only grows, that is all of them.
  if (marks_->count() < head_.terms) {
    for (const auto& version : NewestOfEachEpoch(engine_)) {
      // Within an epoch, the stored changes lead from our main to any other.
      const history::State& other = version->head.history;
      if (other.main != head_.history.main && other.epoch != head_.history.epoch) {
        RETURN_IF_ERROR(marks_->AddKeys(*version->source.keys, options_.stop));
      }
      RETURN_IF_ERROR(marks_->AddHistory(*version, options_.stop));
    }
  }
  RETURN_IF_ERROR(MarkVocabularies(engine_, *marks_, options_.stop));
  marked_ = marks_->count();
  if (marked_ >= head_.terms) marks_.reset();
  return absl::OkStatus();
}

absl::Status Rebuild::PrepareDeletions() {
  // Table files need no memory, however many and long the terms are.
  changes_ = engine_.database().NewChangeSet(marks_ ? kv::ChangeSet::Size::kLarge
                                                    : kv::ChangeSet::Size::kSmall);
  if (!marks_) return absl::OkStatus();
  ASSIGN_OR_RETURN(doomed_, DeleteUnmarked(kv::Family::kId2Str));
  ASSIGN_OR_RETURN(const uint64_t by_text, DeleteUnmarked(kv::Family::kStr2Id));
  if (by_text == doomed_ && doomed_ == head_.terms - marked_) return absl::OkStatus();
  return base::DataLoss("the dictionary does not agree with the statements; run tercet check");
}

absl::StatusOr<uint64_t> Rebuild::DeleteUnmarked(kv::Family family) {
  const std::unique_ptr<kv::SortedWriter> writer = changes_->NewWriter(family);
  kv::Iterator mappings = snapshot_->NewIterator(family);
  uint64_t deleted = 0;
  for (mappings.SeekAll(); mappings.Next();) {
    RETURN_IF_ERROR(CheckStop(options_.stop));
    const std::string_view id = family == kv::Family::kId2Str ? mappings.key() : mappings.value();
    if (id.size() != sizeof(TermId)) {
      return base::DataLoss("the dictionary holds a malformed ID; run tercet check");
    }
    if (marks_->Has(TermId(base::LoadBigEndian(id.data())).payload())) continue;
    RETURN_IF_ERROR(writer->Delete(mappings.key()));
    ++deleted;
  }
  RETURN_IF_ERROR(mappings.status());
  RETURN_IF_ERROR(writer->Finish());
  return deleted;
}

absl::Status Rebuild::WriteFile() {
  ASSIGN_OR_RETURN(const std::unique_ptr<dense::Writer> writer,
                   dense::Writer::Create(engine_.scratch()));
  const auto keep = [this](uint64_t sequence) { return !marks_ || marks_->Has(sequence); };
  RETURN_IF_ERROR(
      writer->Copy(*keys_, *terms_, head_.sequence_limit, keep, options_.threads, options_.stop));
  ASSIGN_OR_RETURN(record_, engine_.dense_folder().Write(*writer, catalog_));
  return absl::OkStatus();
}

absl::Status Rebuild::CatchUp() {
  if (marks_) RETURN_IF_ERROR(MarkVocabularies(engine_, *marks_, options_.stop));
  const Versions versions = NewestOfEachEpoch(engine_);
  for (const auto& version : versions) {
    if (!marks_ || version->head.history.last <= seen_.last) continue;
    RETURN_IF_ERROR(marks_->AddCommitsAfter(seen_.last, *version, options_.stop));
  }
  const transaction::Version& latest = *versions.back();
  ASSIGN_OR_RETURN(const Turnover later, TurnoverAfter(seen_.main, *latest.history, options_.stop));
  record_.changes += later.entries;
  seen_ = latest.head.history;
  return absl::OkStatus();
}

absl::StatusOr<std::optional<uint64_t>> Rebuild::Install() {
  ASSIGN_OR_RETURN(const std::unique_ptr<transaction::Turn> turn,
                   transaction::Turn::Begin(engine_, {}, options_.stop));
  const transaction::Head head = turn->latest().head;
  // A load has left a later file, which has the terms that were to go.
  if (turn->latest().reads_dense() && head.dense.commit > head_.history.main) {
    return doomed_ == 0 ? std::optional<uint64_t>(0) : std::nullopt;
  }
  RETURN_IF_ERROR(CatchUp());
  if (IsTermRevived()) return std::nullopt;
  RETURN_IF_ERROR(CheckStop(options_.stop));
  if (record_.identity == 0) record_.changes = head.counts.entries();
  RETURN_IF_ERROR(turn->SetDense(*changes_, std::exchange(record_, {}), doomed_));
  return doomed_;
}

}  // namespace tercet::compaction
