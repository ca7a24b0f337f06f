// Property paths against the definitions of the specification's section 18.4.
#include <map>
#include <random>
#include <set>

#include "sparql/exec/path.h"
#include "support/memory_source.h"
#include "support/testing.h"

namespace tercet::sparql {
namespace {

// Evaluates a path in one graph, as the specification words it. An empty end is a variable.
class PathModel {
 public:
  using Pairs = std::vector<std::pair<TermId, TermId>>;

  explicit PathModel(std::vector<IdStatement> triples) : triples_(std::move(triples)) {
    for (const IdStatement& triple : triples_) nodes_.insert({triple.subject, triple.object});
  }

  Pairs Eval(const IdPath& path, TermId x, TermId y) const {
    using enum Path::Kind;
    Pairs pairs;
    if (path.kind == kLink || path.kind == kNegatedSet) {
      for (const IdStatement& triple : triples_) {
        if ((std::ranges::count(path.ids, triple.predicate) > 0) == (path.kind == kLink) &&
            (x.empty() || x == triple.subject) && (y.empty() || y == triple.object)) {
          pairs.emplace_back(triple.subject, triple.object);
        }
      }
    } else if (path.kind == kInverse) {
      for (const auto& [from, to] : Eval(path.parts[0], y, x)) pairs.emplace_back(to, from);
    } else if (path.kind == kAlternative) {
      for (const IdPath& part : path.parts) {
        std::ranges::copy(Eval(part, x, y), std::back_inserter(pairs));
      }
    } else if (path.kind == kSequence) {
      pairs = Eval(path.parts[0], x, {});
      for (size_t i = 1; i < path.parts.size(); ++i) {
        pairs = Join(pairs, Eval(path.parts[i], {}, i + 1 == path.parts.size() ? y : TermId()));
      }
    } else if (x.empty() && !y.empty()) {
      const IdPath inverse = {path.kind, {}, {{kInverse, {}, path.parts}}};
      for (const TermId end : Reach(inverse, y)) pairs.emplace_back(end, y);
    } else {
      for (const TermId start : x.empty() ? nodes_ : std::set{x}) {
        for (const TermId end : Reach(path, start)) {
          if (y.empty() || y == end) pairs.emplace_back(start, end);
        }
      }
    }
    return pairs;
  }

 private:
  static Pairs Join(const Pairs& left, const Pairs& right) {
    Pairs joined;
    for (const auto& [from, middle] : left) {
      for (const auto& [other_middle, to] : right) {
        if (middle == other_middle) joined.emplace_back(from, to);
      }
    }
    return joined;
  }

  std::set<TermId> Reach(const IdPath& repetition, TermId start) const {
    std::set<TermId> reached;
    if (repetition.kind != Path::Kind::kOneOrMore) reached.insert(start);
    for (std::vector<TermId> open = {start}; !open.empty();) {
      const TermId node = open.back();
      open.pop_back();
      for (const auto& [from, to] : Eval(repetition.parts[0], node, {})) {
        if (reached.insert(to).second && repetition.kind != Path::Kind::kZeroOrOne) {
          open.push_back(to);
        }
      }
    }
    return reached;
  }

  std::vector<IdStatement> triples_;
  std::set<TermId> nodes_;
};

// Counts seeks, and asks for a stop at a chosen one.
class SeekCountingKeys final : public source::KeySet {
 public:
  explicit SeekCountingKeys(std::shared_ptr<const KeySet> keys) : keys_(std::move(keys)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    ++cursors;
    return std::make_unique<CountingCursor>(*this, keys_->OpenCursor(order));
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    return keys_->Count(order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    return keys_->Estimate(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    return keys_->Contains(order, keys, found);
  }

  mutable size_t cursors = 0;
  mutable size_t seeks = 0;
  size_t stop_at_seek = 0;
  mutable std::stop_source stop;

 private:
  struct CountingCursor final : source::Cursor {
    CountingCursor(const SeekCountingKeys& keys, std::unique_ptr<Cursor> cursor)
        : keys(keys), cursor(std::move(cursor)) {}
    void Seek(const source::KeyRange& range) override {
      if (++keys.seeks == keys.stop_at_seek) keys.stop.request_stop();
      cursor->Seek(range);
    }
    absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
      return cursor->Next(columns, capacity);
    }

    const SeekCountingKeys& keys;
    std::unique_ptr<Cursor> cursor;
  };

  std::shared_ptr<const KeySet> keys_;
};

class PathOperatorTest : public testing::Test {
 protected:
  using enum Path::Kind;
  using Rows = std::vector<test::IdRow>;

  // Paths never decode a term, so integers stand for all of them.
  static constexpr TermId Node(uint64_t number) { return {IdTag::kInteger, number}; }
  static constexpr TermId kP = TermId(IdTag::kInteger, 1'000'000);
  static constexpr TermId kQ = TermId(IdTag::kInteger, 1'000'001);

  static IdPath Link(TermId predicate) { return {kLink, {predicate}}; }
  static IdPath Of(Path::Kind kind, std::vector<IdPath> parts) {
    return {kind, {}, std::move(parts)};
  }
  static Slot Var(Variable variable) { return Slot::Of(variable); }
  static Slot At(uint64_t node) { return Slot::Of(Node(node)); }

  void Load(const std::vector<IdStatement>& entries) {
    const auto term = [](TermId id) { return DecodeInline(id).value_or(Term()); };
    std::vector<Statement> statements;
    statements.reserve(entries.size());
    for (const IdStatement& entry : entries) {
      statements.push_back(
          {term(entry.subject), term(entry.predicate), term(entry.object), term(entry.graph)});
    }
    source_ = test::MemorySource(statements);
    source_.keys = keys_ = std::make_shared<SeekCountingKeys>(source_.keys);
  }
  void LoadChain(size_t edges) {
    std::vector<IdStatement> chain;
    chain.reserve(edges);
    for (size_t i = 0; i < edges; ++i) chain.push_back({Node(i), kP, Node(i + 1)});
    Load(chain);
  }

  // Column i of `input` is the variable i.
  OperatorPtr Open(const PathSpec& spec, Rows input = {{}}, uint64_t budget = 64 * base::kMiB) {
    keys_->seeks = keys_->cursors = 0;
    context_.emplace(source_, test::NewScratch(budget), Limits{.stop = keys_->stop.get_token()});
    std::vector<Variable> variables;
    while (variables.size() < input[0].size()) variables.push_back(variables.size());
    return NewPathJoin(std::make_unique<test::GivenRows>(variables, std::move(input),
                                                         std::vector<size_t>{3, 1, kBatchRows}),
                       spec, *context_);
  }
  size_t CountRows(const PathSpec& spec, Rows input = {{}}) {
    const absl::StatusOr<Rows> rows = test::ReadRows(*Open(spec, std::move(input)), {});
    EXPECT_OK(rows);
    return rows.ok() ? rows->size() : 0;
  }

  IdPath RandomPath(int depth) {
    const auto predicate = [&] { return Node(kP.payload() + (random_() % 3)); };
    const auto kind = static_cast<Path::Kind>(random_() % (depth == 0 ? 2 : 8));
    if (kind == kLink || (depth == 0 && random_() % 2 == 0)) return Link(predicate());
    IdPath path = {kind};
    if (kind == kNegatedSet) {
      for (uint64_t count = random_() % 3; count > 0; --count) path.ids.push_back(predicate());
      return path;
    }
    const size_t parts = kind == kSequence || kind == kAlternative ? 2 + (random_() % 4 / 3) : 1;
    while (path.parts.size() < parts) path.parts.push_back(RandomPath(depth - 1));
    return path;
  }

  // The join of `input` with the path evaluated alone.
  static Rows Model(const std::vector<IdStatement>& entries, const PathSpec& spec,
                    const Rows& input) {
    std::map<TermId, std::vector<IdStatement>> graphs = {{TermId(), {}}};
    for (const IdStatement& entry : entries) {
      std::vector<IdStatement>& triples = graphs[entry.graph];
      if (!entry.subject.empty() && std::ranges::count(triples, entry) == 0) {
        triples.push_back(entry);
      }
    }
    Rows rows;
    for (const auto& [graph, triples] : graphs) {
      if (spec.graph.is_variable ? graph.empty() : graph != spec.graph.id) continue;
      for (const auto& [from, to] :
           PathModel(triples).Eval(spec.path, spec.subject.id, spec.object.id)) {
        for (test::IdRow row : input) {
          const auto bind = [&](const Slot& slot, TermId id) {
            if (slot.is_variable && row[slot.variable].empty()) row[slot.variable] = id;
            return !slot.is_variable || row[slot.variable] == id;
          };
          if (bind(spec.subject, from) && bind(spec.object, to) && bind(spec.graph, graph)) {
            rows.push_back(row);
          }
        }
      }
    }
    std::ranges::sort(rows);
    return rows;
  }

  std::mt19937_64 random_{1804};
  source::Source source_;
  std::shared_ptr<SeekCountingKeys> keys_;
  std::optional<Context> context_;
};

TEST_F(PathOperatorTest, AgreesWithTheSpecification) {
  size_t rounds_with_rows = 0;
  for (int round = 0; round < 12'000; ++round) {
    SCOPED_TRACE(round);
    // The graphs 0 to 2 are nodes too, and 2 is empty. The node 5 is in no graph.
    std::vector<IdStatement> entries;
    entries.reserve(3);
    for (uint64_t graph = 0; graph < 3; ++graph) entries.push_back({.graph = Node(graph)});
    for (uint64_t count = random_() % 20; count > 0; --count) {
      entries.push_back({Node(random_() % 5), Node(kP.payload() + (random_() % 3)),
                         Node(random_() % 5), random_() % 2 == 0 ? TermId() : Node(random_() % 2)});
    }
    Load(entries);

    const auto end = [&](Variable usual) {
      const uint64_t choice = random_() % 6;
      return choice < 2 ? At(3 + (random_() % 3)) : Var(choice == 2 ? random_() % 3 : usual);
    };
    const std::array graphs = {Slot(), Slot(), At(random_() % 3), Var(2), Var(2)};
    const PathSpec spec = {
        end(0), RandomPath(round % 4), end(1), graphs[random_() % graphs.size()], {0, 1, 2, 3}};

    // Rows often share an end with the one before. Some long inputs keep one object throughout.
    const bool is_long = round % 16 >= 14;
    Rows input;
    test::IdRow row(4);
    for (uint64_t count = is_long ? 50 : 1 + (random_() % 6); count > 0; --count) {
      for (size_t column = 0; column < 3; ++column) {
        if (is_long && column == 1 ? !input.empty() : random_() % 3 == 0) continue;
        row[column] = random_() % 3 == 0 ? TermId() : Node(random_() % 6);
      }
      row[3] = Node(count);
      input.push_back(row);
    }

    ASSERT_OK_AND_ASSIGN(Rows actual, test::ReadRows(*Open(spec, input), spec.output));
    std::ranges::sort(actual);
    ASSERT_TRUE(actual == Model(entries, spec, input));
    rounds_with_rows += actual.empty() ? 0 : 1;
  }
  EXPECT_GT(rounds_with_rows, 3000);
}

TEST_F(PathOperatorTest, OnlyAConstantMatchesOutsideTheGraph) {
  LoadChain(1);
  const IdPath star = Of(kZeroOrMore, {Link(kP)});
  const IdPath two = Of(kSequence, {star, star});
  EXPECT_EQ(CountRows({At(9), star, Var(1)}), 1);
  EXPECT_EQ(CountRows({Var(0), star, Var(1)}, {{Node(9)}}), 0);
  EXPECT_EQ(CountRows({Var(0), star, At(9)}, {{Node(9)}}), 1);
  EXPECT_EQ(CountRows({At(9), Of(kAlternative, {star, star}), Var(1)}), 2);
  EXPECT_EQ(CountRows({At(9), two, Var(1)}), 0);
  EXPECT_EQ(CountRows({At(9), two, At(9)}), 1);
  EXPECT_EQ(CountRows({At(9), Of(kSequence, {star, star, star}), At(9)}), 0);
}

TEST_F(PathOperatorTest, ResumesScansOfNodesWithManyEdges) {
  constexpr size_t kLeaves = 3000;
  std::vector<IdStatement> star;
  for (size_t leaf = 1; leaf <= kLeaves; ++leaf) {
    star.push_back({Node(0), kP, Node(leaf)});
    star.push_back({Node(leaf), kQ, Node(kLeaves + leaf)});
  }
  Load(star);
  const IdPath any = {kNegatedSet};
  EXPECT_EQ(CountRows({At(0), Of(kSequence, {any, any}), Var(1)}), kLeaves);
  EXPECT_EQ(CountRows({At(0), Of(kOneOrMore, {any}), Var(1)}), 2 * kLeaves);
  EXPECT_EQ(CountRows({Var(0), Of(kOneOrMore, {any}), Var(1)}), 3 * kLeaves);
  EXPECT_EQ(CountRows({Var(0), Of(kZeroOrOne, {any}), Var(1)}), (4 * kLeaves) + 1);
  EXPECT_EQ(CountRows({Var(0), {kNegatedSet, {kP}}, Var(1)}), kLeaves);
  EXPECT_LT(keys_->seeks, 30);
}

TEST_F(PathOperatorTest, DoesNoMoreWorkThanItMust) {
  constexpr size_t kEdges = 20'000;
  LoadChain(kEdges);
  const IdPath plus = Of(kOneOrMore, {Link(kP)});

  const PathSpec from_first = {At(0), plus, Var(1)};
  EXPECT_EQ(CountRows(from_first), kEdges);
  EXPECT_EQ(keys_->cursors, 1);
  ASSERT_OK(Open(from_first)->Next());
  EXPECT_LE(keys_->seeks, kBatchRows) << "the first batch comes before the search ends";

  EXPECT_EQ(CountRows({At(0), plus, At(5)}), 1);
  EXPECT_EQ(keys_->seeks, 5) << "it stops at the goal";

  EXPECT_EQ(CountRows({Var(0), plus, Var(1)}, Rows(5, {Node(kEdges - 100)})), 500);
  EXPECT_EQ(keys_->seeks, 101) << "rows with one start share a search";

  Rows subjects;
  for (size_t i = 0; i < 1000; ++i) subjects.push_back({Node(i)});
  EXPECT_EQ(CountRows({Var(0), plus, At(1000)}, subjects), 1000);
  EXPECT_LT(keys_->seeks, 20'000) << "rows with one object come to share a search";

  EXPECT_EQ(CountRows({Var(0), Of(kOneOrMore, {Link(kQ)}), Var(1)}), 0);
  EXPECT_EQ(keys_->seeks, 1) << "only nodes with a first step are starts";
}

TEST_F(PathOperatorTest, VisitsOnlyTheGraphsThatHaveTheStart) {
  std::vector<IdStatement> quads;
  quads.reserve(2000);
  for (size_t i = 0; i < 2000; ++i) quads.push_back({Node(i), kP, Node(i + 1), Node(i)});
  Load(quads);
  const IdPath star = Of(kZeroOrMore, {Link(kP)});
  EXPECT_EQ(CountRows({At(7), Of(kOneOrMore, {Link(kP)}), Var(1), Var(2)}), 1);
  EXPECT_LT(keys_->seeks, 10);
  EXPECT_EQ(CountRows({Var(0), star, Var(1), Var(2)}, {{Node(7)}}), 3);
  EXPECT_LT(keys_->seeks, 10);
  EXPECT_EQ(CountRows({At(7), star, Var(1), Var(2)}), 2001);
}

TEST_F(PathOperatorTest, NestingDoesNotMultiplyWork) {
  std::vector<IdStatement> complete;
  complete.reserve(400);
  for (size_t i = 0; i < 400; ++i) complete.push_back({Node(i / 20), kP, Node(i % 20)});
  Load(complete);
  IdPath nested = Link(kP);
  for (int depth = 0; depth < 30; ++depth) {
    nested = Of(depth % 2 == 0 ? kZeroOrMore : kOneOrMore, {nested});
  }
  EXPECT_EQ(CountRows({At(0), nested, Var(1)}), 20);
  EXPECT_LT(keys_->seeks, 100);
  EXPECT_EQ(CountRows({At(0), Of(kOneOrMore, {Of(kSequence, std::vector(30, Link(kP)))}), Var(1)}),
            20);
  EXPECT_LT(keys_->seeks, 1000);
}

TEST_F(PathOperatorTest, ObeysLimitsWhileItFindsNothing) {
  LoadChain(20'000);
  const IdPath nested = Of(kZeroOrMore, {Of(kZeroOrMore, {Of(kZeroOrMore, {Link(kP)})})});
  const PathSpec spec = {At(0), Of(kSequence, {nested, Link(kQ)}), Var(1)};
  EXPECT_ERROR(Open(spec, {{}}, 0)->Next(), kResourceExhausted, "a property path needs more");

  keys_->stop_at_seek = 100;
  EXPECT_ERROR(Open(spec)->Next(), kCancelled, "cancelled");
  EXPECT_LT(keys_->seeks, 1000);
}

}  // namespace
}  // namespace tercet::sparql
