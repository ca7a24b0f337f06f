// ORDER BY, DISTINCT and GROUP BY against simple models, in memory and on disk.
#include <fmt/core.h>

#include <functional>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "sparql/exec/distinct.h"
#include "sparql/exec/group.h"
#include "sparql/exec/sort.h"
#include "support/memory_source.h"
#include "support/testing.h"

namespace tercet::sparql {
namespace {

using source::IntegerId;
using test::IdRow;

// Asks for a stop once its input has ended, when an operator above has only its own work left.
class StopAtEnd final : public Operator {
 public:
  StopAtEnd(OperatorPtr input, std::stop_source stop)
      : input_(std::move(input)), stop_(std::move(stop)) {}

  absl::StatusOr<Batch*> Next() override {
    ASSIGN_OR_RETURN(Batch* const batch, input_->Next());
    if (batch == nullptr) stop_.request_stop();
    return batch;
  }

 private:
  OperatorPtr input_;
  std::stop_source stop_;
};

class SpillingOperatorTest : public testing::Test {
 protected:
  using Rows = std::vector<IdRow>;
  using Factory = std::function<OperatorPtr(OperatorPtr, Context&)>;

  // With no memory an operator has only what it need not claim.
  static constexpr std::array<uint64_t, 3> kBudgets = {0, 2 * base::kMiB, 1024 * base::kMiB};
  static constexpr size_t kRankedTerms = 300;

  // Besides integers there are terms whose order is known, and which share long starts.
  SpillingOperatorTest() {
    std::vector<Term> terms = {Term::Blank("b")};
    for (size_t i = 1; i < kRankedTerms; ++i) {
      terms.push_back(Term::Iri(fmt::format("http://example.org/a/long/start/{:03}", i)));
    }
    std::vector<Statement> statements;
    statements.reserve(terms.size());
    for (const Term& term : terms) statements.push_back({terms[1], terms[1], term});
    std::ranges::shuffle(statements, random_);
    source_ = test::MemorySource(statements);
    ranked_.resize(terms.size());
    const std::vector<rdf::TermView> views(terms.begin(), terms.end());
    EXPECT_OK(source_.terms->Find(views, ranked_));
    for (size_t i = 0; i < ranked_.size(); ++i) ranks_[ranked_[i]] = static_cast<int64_t>(i) + 1;
  }

  TermId Integer(uint64_t choices) {
    return IntegerId(static_cast<int64_t>(random_() % choices) - static_cast<int64_t>(choices / 2));
  }
  // Unbound, an integer or another term.
  TermId Mixed(uint64_t choices) {
    const uint64_t kind = random_() % 8;
    if (kind == 0) return {};
    return kind < 4 ? Integer(choices) : ranked_[random_() % std::min(choices, kRankedTerms)];
  }
  int64_t Rank(TermId id) const {
    if (id.tag() == IdTag::kInteger) return source::IntegerOf(id) + (int64_t{1} << 40);
    return id.empty() ? 0 : ranks_.at(id);
  }

  static Rows MakeRows(size_t count, const std::function<IdRow(int64_t)>& make) {
    Rows rows;
    for (size_t i = 0; i < count; ++i) rows.push_back(make(static_cast<int64_t>(i)));
    return rows;
  }
  static Rows Sorted(Rows rows) {
    std::ranges::sort(rows);
    return rows;
  }

  // Column i of `rows` is the variable i.
  OperatorPtr Feed(const Rows& rows) {
    std::vector<Variable> variables(rows.empty() ? 0 : rows[0].size());
    std::iota(variables.begin(), variables.end(), 0);
    return std::make_unique<test::GivenRows>(
        variables, rows, std::vector<size_t>{1, kBatchRows, 1 + (random_() % kBatchRows), 7});
  }

  // The result's terms can be decoded until the next run.
  absl::StatusOr<Rows> Run(const Factory& make, const Rows& rows,
                           const std::vector<Variable>& output, uint64_t budget) {
    context_.emplace(source_, test::NewScratch(budget), Limits{});
    return test::ReadRows(*make(Feed(rows), *context_), output);
  }

  // Whether it needs a temporary file, which shows when there is nowhere to put one.
  bool Spills(const Factory& make, const Rows& rows, uint64_t budget) {
    const test::TempDir dir;
    Context context(source_, std::make_shared<base::Scratch>(budget, dir.path() / "missing"), {});
    const absl::Status status = test::ReadRows(*make(Feed(rows), context), {}).status();
    if (!status.ok()) {
      EXPECT_ERROR(status, kNotFound, "cannot create a temporary file");
    }
    return !status.ok();
  }

  absl::Status RunAndCancel(const Factory& make, const Rows& rows) {
    const std::stop_source stop;
    Context context(source_, test::NewScratch(0), {.stop = stop.get_token()});
    return test::ReadRows(*make(std::make_unique<StopAtEnd>(Feed(rows), stop), context), {})
        .status();
  }

  static Factory Sort(const SortSpec& spec) {
    return [&](OperatorPtr in, Context& context) { return NewSort(std::move(in), spec, context); };
  }
  static Factory Distinct(const DistinctSpec& spec) {
    return
        [&](OperatorPtr in, Context& context) { return NewDistinct(std::move(in), spec, context); };
  }
  static Factory Group(const GroupSpec& spec) {
    return [&](OperatorPtr in, Context& context) { return NewGroup(std::move(in), spec, context); };
  }

  Rows SortModel(const Rows& rows, const SortSpec& spec) const {
    std::vector<std::pair<std::array<int64_t, 3>, size_t>> order(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) {
      order[i].second = i;
      for (size_t k = 0; k < spec.keys.size(); ++k) {
        order[i].first[k] =
            Rank(rows[i][spec.keys[k].variable]) * (spec.keys[k].descending ? -1 : 1);
      }
    }
    std::sort(order.begin(), order.end());
    order.resize(std::min<uint64_t>(rows.size(), spec.limit.value_or(rows.size())));
    return MakeRows(order.size(),
                    [&](int64_t i) { return Project(rows[order[i].second], spec.output); });
  }

  static IdRow Project(const IdRow& row, const std::vector<Variable>& variables) {
    IdRow projected;
    for (const Variable variable : variables) projected.push_back(row[variable]);
    return projected;
  }

  static Rows DistinctModel(const Rows& rows, const std::vector<Variable>& variables) {
    std::set<IdRow> seen;
    Rows first;
    for (const IdRow& row : rows) {
      IdRow projected = Project(row, variables);
      if (seen.insert(projected).second) first.push_back(std::move(projected));
    }
    return first;
  }

  static Aggregate Of(Aggregate::Kind kind, bool distinct, std::optional<Variable> argument,
                      Variable result) {
    Aggregate aggregate = {.kind = kind, .distinct = distinct, .result = result};
    if (argument) aggregate.argument = Expression::Of(*argument);
    return aggregate;
  }

  // The values are integers, or for COUNT anything.
  Term AggregateModel(const Rows& group, const Aggregate& aggregate, const GroupSpec& spec) const {
    const std::vector<Variable> read =
        aggregate.argument ? std::vector{aggregate.argument->variable} : spec.row_variables;
    const Rows rows =
        aggregate.distinct
            ? DistinctModel(group, read)
            : MakeRows(group.size(), [&](int64_t i) { return Project(group[i], read); });
    int64_t number = 0;
    std::string text;
    for (const IdRow& row : rows) {
      if (aggregate.kind == Aggregate::Kind::kCount) {
        number += !aggregate.argument || !row[0].empty() ? 1 : 0;
      } else if (aggregate.kind == Aggregate::Kind::kSum) {
        number += source::IntegerOf(row[0]);
      } else {
        text += (text.empty() ? "" : " ") + std::to_string(source::IntegerOf(row[0]));
      }
    }
    return aggregate.kind == Aggregate::Kind::kGroupConcat ? Term::Literal(text)
                                                           : Term::Integer(number);
  }

  void ExpectGroupsAsModel(const Rows& rows, const GroupSpec& spec) {
    std::map<IdRow, Rows> groups;
    if (spec.keys.empty()) groups[{}];
    for (const IdRow& row : rows) groups[Project(row, spec.keys)].push_back(row);
    std::vector<Variable> output = spec.keys;
    std::vector<Term> results;
    for (const Aggregate& aggregate : spec.aggregates) output.push_back(aggregate.result);
    for (const auto& [keys, group] : groups) {
      for (const Aggregate& aggregate : spec.aggregates) {
        results.push_back(AggregateModel(group, aggregate, spec));
      }
    }
    for (const uint64_t budget : kBudgets) {
      SCOPED_TRACE(budget);
      ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Group(spec), rows, output, budget));
      Rows expected;
      auto result = results.begin();
      for (const auto& [keys, group] : groups) {
        IdRow& row = expected.emplace_back(keys);
        while (row.size() < output.size()) row.push_back(*context_->terms().Encode(*result++));
      }
      EXPECT_TRUE(Sorted(actual) == expected);
    }
  }

  std::mt19937_64 random_{20260};
  source::Source source_;
  std::vector<TermId> ranked_;
  std::map<TermId, int64_t> ranks_;
  std::optional<Context> context_;
};

TEST_F(SpillingOperatorTest, SortIsStableWithAnyKeysAndLimit) {
  for (int round = 0; round < 60; ++round) {
    SCOPED_TRACE(round);
    const uint64_t choices = 1 + (random_() % (round % 2 == 0 ? 5 : 2000));
    const Rows rows = MakeRows(round < 3 ? round : random_() % 4000, [&](int64_t i) {
      return IdRow{Mixed(choices), Integer(choices), Mixed(choices), IntegerId(i)};
    });
    SortSpec spec = {.output = {3, 0}};
    for (uint64_t keys = random_() % 4; keys > 0; --keys) {
      spec.keys.push_back({static_cast<Variable>(random_() % 3), random_() % 2 == 0});
    }
    if (round % 4 != 0) spec.limit = random_() % (round % 3 == 0 ? 3000 : 12);
    ASSERT_OK_AND_ASSIGN(const Rows actual,
                         Run(Sort(spec), rows, spec.output, kBudgets[random_() % kBudgets.size()]));
    ASSERT_TRUE(actual == SortModel(rows, spec));
  }
}

TEST_F(SpillingOperatorTest, SortMergesRunsFromDiskAndFromMemory) {
  const Rows rows =
      MakeRows(70'000, [&](int64_t i) { return IdRow{Mixed(1000), Integer(4), IntegerId(i)}; });
  SortSpec spec = {.keys = {{0, true}, {1, false}}, .output = {2}};
  const Rows sorted = SortModel(rows, spec);
  for (const uint64_t limit : {uint64_t{25'000}, ~uint64_t{0}}) {
    spec.limit = limit;
    const Rows expected(sorted.begin(), sorted.begin() + std::min<uint64_t>(limit, rows.size()));
    for (const uint64_t budget : kBudgets) {
      SCOPED_TRACE(fmt::format("limit {}, budget {}", limit, budget));
      EXPECT_EQ(Spills(Sort(spec), rows, budget), budget != kBudgets.back());
      ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Sort(spec), rows, spec.output, budget));
      EXPECT_TRUE(actual == expected);
    }
  }
}

TEST_F(SpillingOperatorTest, SortWithSmallLimitNeedsNoMemoryEvenIfEachRowIsTheBestSoFar) {
  const Rows rows = MakeRows(50'000, [](int64_t i) { return IdRow{IntegerId(i)}; });
  const SortSpec spec = {.keys = {{0, true}}, .output = {0}, .limit = 2};
  EXPECT_FALSE(Spills(Sort(spec), rows, 0));
  ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Sort(spec), rows, {0}, 0));
  EXPECT_EQ(actual, Rows({{IntegerId(49'999)}, {IntegerId(49'998)}}));
}

TEST_F(SpillingOperatorTest, SortSpillsKeysLongerThanItsBuffers) {
  std::vector<Statement> statements;
  std::vector<rdf::TermView> terms;
  for (char last = 'a'; last <= 'z'; ++last) {
    statements.push_back(
        {Term::Iri("x:s"), Term::Iri("x:p"), Term::Literal(std::string(100'000, 'x') + last)});
  }
  terms.reserve(statements.size());
  for (const Statement& statement : statements) terms.emplace_back(statement.object);
  source_ = test::MemorySource(statements);
  IdRow ids(terms.size());
  ASSERT_OK(source_.terms->Find(terms, ids));
  const Rows rows = MakeRows(ids.size(), [&](int64_t i) { return IdRow{ids[i * 7 % 26]}; });
  const SortSpec spec = {.keys = {{0}}, .output = {0}};
  EXPECT_TRUE(Spills(Sort(spec), rows, 0));
  ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Sort(spec), rows, {0}, 0));
  EXPECT_EQ(actual, MakeRows(ids.size(), [&](int64_t i) { return IdRow{ids[i]}; }));
}

TEST_F(SpillingOperatorTest, DistinctKeepsFirstOccurrences) {
  for (int round = 0; round < 40; ++round) {
    SCOPED_TRACE(round);
    const uint64_t choices = 1 + (random_() % 40);
    const Rows rows = MakeRows(round < 2 ? round : random_() % 3000, [&](int64_t i) {
      return IdRow{Mixed(choices), IntegerId(i / 50), Mixed(choices), Mixed(2)};
    });
    DistinctSpec spec = {.keep_order = true};
    for (int i = 0; i < round % 5; ++i) spec.variables.push_back(random_() % 4);
    ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Distinct(spec), rows, spec.variables, 0));
    ASSERT_TRUE(actual == DistinctModel(rows, spec.variables));
  }
}

TEST_F(SpillingOperatorTest, DistinctSpills) {
  const Rows rows = MakeRows(60'000, [&](int64_t) {
    // Neighbouring IDs would share a row of the table.
    return IdRow{IntegerId(source::IntegerOf(Integer(30'000)) * 50), Mixed(1)};
  });
  const Rows expected = DistinctModel(rows, {0, 1});
  const Rows expected_set = Sorted(expected);
  for (const uint64_t budget : kBudgets) {
    for (const bool keep_order : {false, true}) {
      SCOPED_TRACE(fmt::format("budget {}, keep_order {}", budget, keep_order));
      const DistinctSpec spec = {.variables = {0, 1}, .keep_order = keep_order};
      EXPECT_EQ(Spills(Distinct(spec), rows, budget), budget != kBudgets.back());
      ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Distinct(spec), rows, {0, 1}, budget));
      EXPECT_TRUE(keep_order ? actual == expected : Sorted(actual) == expected_set);
    }
  }
}

// So wide that about a thousand fit, and a 32nd of them must be divided again.
TEST_F(SpillingOperatorTest, DistinctAndGroupSpillPartsOfParts) {
  constexpr int64_t kDifferent = 50'000;
  std::vector<Variable> variables(32);
  std::iota(variables.begin(), variables.end(), 0);
  const Rows rows = MakeRows(2 * kDifferent, [&](int64_t i) {
    return IdRow(variables.size(), IntegerId(i % kDifferent));
  });
  const DistinctSpec distinct = {.variables = variables, .keep_order = true};
  ASSERT_OK_AND_ASSIGN(const Rows first, Run(Distinct(distinct), rows, {31}, 0));
  EXPECT_TRUE(first == MakeRows(kDifferent, [](int64_t i) { return IdRow{IntegerId(i)}; }));

  const GroupSpec group = {variables, {Of(Aggregate::Kind::kCount, false, {}, 40)}};
  ASSERT_OK_AND_ASSIGN(const Rows counts, Run(Group(group), rows, {31, 40}, 2 * base::kMiB));
  EXPECT_TRUE(Sorted(counts) ==
              MakeRows(kDifferent, [](int64_t i) { return IdRow{IntegerId(i), IntegerId(2)}; }));
}

TEST_F(SpillingOperatorTest, ReducedDropsNearRepeatsAndNeverSpills) {
  const Rows rows = MakeRows(60'000, [](int64_t i) { return IdRow{IntegerId(i / 2)}; });
  const DistinctSpec spec = {.variables = {0}, .best_effort = true};
  EXPECT_FALSE(Spills(Distinct(spec), rows, 0));
  ASSERT_OK_AND_ASSIGN(const Rows actual, Run(Distinct(spec), rows, {0}, 0));
  EXPECT_LT(actual.size(), 30'100);
  EXPECT_TRUE(DistinctModel(actual, {0}) == DistinctModel(rows, {0}));
}

TEST_F(SpillingOperatorTest, DistinctStreams) {
  auto input = std::make_unique<test::GivenRows>(
      std::vector<Variable>{0}, MakeRows(5000, [](int64_t i) { return IdRow{IntegerId(i)}; }));
  const test::GivenRows& given = *input;
  Context context(source_, test::NewScratch(), {});
  const DistinctSpec spec = {.variables = {0}};
  const OperatorPtr distinct = NewDistinct(std::move(input), spec, context);
  ASSERT_OK(distinct->Next());
  EXPECT_EQ(given.served(), kBatchRows);
}

TEST_F(SpillingOperatorTest, GroupAgreesWithModel) {
  using enum Aggregate::Kind;
  for (int round = 0; round < 24; ++round) {
    SCOPED_TRACE(round);
    const uint64_t choices = 1 + (random_() % 12);
    const Rows rows = MakeRows(round < 4 ? 0 : random_() % 1500, [&](int64_t i) {
      return IdRow{Mixed(choices), IntegerId(i / 100), Mixed(choices), Integer(choices)};
    });
    GroupSpec spec = {.row_variables = {0, 1, 2, 3}};
    for (int i = 0; i < round % 4; ++i) spec.keys.push_back(random_() % 3);
    for (const bool distinct : {false, true}) {
      const Variable result = distinct ? 20 : 10;
      spec.aggregates.push_back(Of(kCount, distinct, {}, result));
      spec.aggregates.push_back(Of(kCount, distinct, 2, result + 1));
      spec.aggregates.push_back(Of(kSum, distinct, 3, result + 2));
      spec.aggregates.push_back(Of(kGroupConcat, distinct, 3, result + 3));
    }
    ExpectGroupsAsModel(rows, spec);
  }
}

TEST_F(SpillingOperatorTest, GroupSpills) {
  using enum Aggregate::Kind;
  const Rows rows = MakeRows(
      40'000, [&](int64_t) { return IdRow{Integer(20'000), Integer(40'000), Integer(200)}; });
  const struct {
    std::string_view name;
    GroupSpec spec;
  } cases[] = {
      {"many groups", {{0}, {Of(kCount, false, {}, 10), Of(kSum, true, 2, 11)}}},
      {"no aggregates", {{0, 2}}},
      {"one group of many values", {{}, {Of(kSum, true, 1, 10), Of(kCount, true, {}, 11)}, {0, 2}}},
      {"few groups of many values", {{2}, {Of(kCount, true, 1, 10)}}},
      {"long texts", {{2}, {Of(kGroupConcat, false, 1, 10), Of(kGroupConcat, true, 0, 11)}}},
  };
  for (const auto& [name, spec] : cases) {
    SCOPED_TRACE(name);
    EXPECT_TRUE(Spills(Group(spec), rows, 0));
    EXPECT_FALSE(Spills(Group(spec), rows, kBudgets.back()));
    ExpectGroupsAsModel(rows, spec);
  }
}

TEST_F(SpillingOperatorTest, OneTextThatOutgrowsMemoryIsAnError) {
  const Rows rows = MakeRows(20'000, [&](int64_t) { return IdRow{IntegerId(0), ranked_[1]}; });
  GroupSpec spec = {.aggregates = {Of(Aggregate::Kind::kGroupConcat, false, 1, 10)}};
  EXPECT_ERROR(Run(Group(spec), rows, {}, 0), kResourceExhausted, "--memory");
  spec.keys = {0};
  EXPECT_ERROR(Run(Group(spec), rows, {}, 0), kResourceExhausted, "GROUP_CONCAT needs more");
}

TEST_F(SpillingOperatorTest, WorkOnSpilledRowsCanBeCancelled) {
  const Rows rows = MakeRows(30'000, [](int64_t i) { return IdRow{IntegerId(-64 * i)}; });
  const SortSpec sort = {.keys = {{0}}, .output = {0}};
  const DistinctSpec distinct = {.variables = {0}};
  const GroupSpec groups = {.keys = {0}};
  const GroupSpec values = {.aggregates = {Of(Aggregate::Kind::kCount, true, 0, 10)}};
  for (const Factory& make : {Sort(sort), Distinct(distinct), Group(groups), Group(values)}) {
    EXPECT_ERROR(RunAndCancel(make, rows), kCancelled, "cancelled");
  }
}

}  // namespace
}  // namespace tercet::sparql
