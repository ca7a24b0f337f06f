// Random queries on random data, by the engine on each source and by a naive evaluator.
//
// TERCET_TEST_SEEDS sets how many datasets each test makes, and TERCET_TEST_FIRST_SEED the first.
#include <cstdlib>
#include <list>
#include <map>
#include <string>

#include "sparql/parse/parser.h"
#include "sparql/plan/costs.h"
#include "store/differential/naive_store.h"
#include "store/differential/random_query.h"
#include "store/source_store.h"
#include "support/read_statements.h"

namespace tercet::test {
namespace {

uint64_t NumberFromEnvironment(const char* name, uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoull(text);
}

// Blank nodes keep their labels.
std::vector<Statement> StatementsOfTriG(const std::string& text) {
  return Must(ReadStatements(Document::Text(std::string(kRandomPrologue) + text, Format::kTriG)));
}

absl::StatusOr<std::vector<std::vector<Term>>> AllRowsOf(Results& results) {
  std::vector<std::vector<Term>> rows;
  if (results.form() == QueryForm::kAsk) {
    const absl::StatusOr<bool> found = results.Boolean();
    if (!found.ok()) return found.status();
    rows.resize(*found ? 1 : 0);
    return rows;
  }
  while (true) {
    const absl::StatusOr<const Solution*> solution = results.Next();
    if (!solution.ok()) return solution.status();
    if (*solution == nullptr) return rows;
    std::vector<Term>& row = rows.emplace_back();
    for (size_t i = 0; i < (*solution)->size(); ++i) row.push_back((**solution)[i]);
  }
}

class DifferentialTest : public testing::Test {
 protected:
  // One version of the data, for each of the two evaluators.
  struct Version {
    std::string name;
    naive::NaiveStore naive;
    // One for each of kSourceKinds.
    std::vector<Snapshot> snapshots = {};
  };

  void RunSeeds(bool large, uint64_t seeds, int queries) {
    const uint64_t first = NumberFromEnvironment("TERCET_TEST_FIRST_SEED", 1);
    const uint64_t end = first + NumberFromEnvironment("TERCET_TEST_SEEDS", seeds);
    for (uint64_t seed = first; seed < end && !HasFailure(); ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      RunSeed(seed, large, queries);
    }
    if (HasFailure()) return;
    RecordProperty("with_rows", std::to_string(with_rows_));
    RecordProperty("without_verdict", testing::PrintToString(without_verdict_));
    // Agreement would mean little if few queries had a verdict, or had rows.
    const size_t total = (end - first) * queries;
    EXPECT_GT(with_rows_, total / 4);
    if (!large) return;
    EXPECT_GT(with_many_rows_, total / 50);
    for (const auto& [join, plans] : plans_by_join_) EXPECT_GT(plans, 0) << join;
  }

  // Some of the queries also run in an open transaction that has changed the data.
  void RunSeed(uint64_t seed, bool large, int queries) {
    Dice dice(seed);
    RandomData data(dice, large);
    const std::string committed_text = data.Document();
    const std::vector<Statement> committed = StatementsOfTriG(committed_text);
    const std::vector<Term> graphs = {Ex("g0"), Ex("g1"), Ex("empty")};
    StatementSet statements(committed.begin(), committed.end());
    Version stored = {"the store", {statements, graphs}};

    std::vector<Statement> erased;
    std::vector<Statement> inserted;
    std::string changes;
    for (const Statement& statement : committed) {
      if (!dice.Percent(15)) continue;
      erased.push_back(statement);
      statements.erase(statement);
      changes += "- " + statement.ToString() + "\n";
    }
    for (const Statement& statement : StatementsOfTriG(data.Document())) {
      if (!dice.Percent(15)) continue;
      inserted.push_back(statement);
      statements.insert(statement);
      changes += "+ " + statement.ToString() + "\n";
    }
    Version pending = {"the transaction", {statements, graphs}};

    OpenOptions options = SmallestBudget();
    options.config->threads = 4;
    std::list<Transaction> transactions;
    sources_.clear();
    for (const SourceKind kind : kSourceKinds) {
      SourceStore& source = sources_.emplace_back(kind, options);
      source.Fill(committed, graphs);
      stored.snapshots.push_back(source.store().Read());
      Transaction& transaction = transactions.emplace_back(Must(source.store().Begin()));
      ASSERT_OK(transaction.Erase(erased));
      ASSERT_OK(transaction.Insert(inserted));
      pending.snapshots.push_back(Must(transaction.Read()));
    }

    int failures = 0;
    for (int i = 0; i < queries && failures < 5; ++i) {
      const std::string query = RandomQuery(dice, data);
      const bool union_graph = dice.Percent(6);
      const bool also_pending = dice.Percent(25);
      if (!Agree(stored, query, union_graph) ||
          (also_pending && !Agree(pending, query, union_graph))) {
        ++failures;
      }
    }
    EXPECT_EQ(failures, 0) << "The store holds:\n"
                           << committed_text << "The transaction changes:\n"
                           << changes;
  }

  bool Agree(Version& version, const std::string& query, bool union_graph) {
    const std::string text = std::string(kRandomPrologue) + query;
    SCOPED_TRACE(query + (union_graph ? "\non the union graph of " : "\non ") + version.name);
    const absl::StatusOr<sparql::Query> algebra = sparql::ParseQuery(text, {});
    EXPECT_OK(algebra);
    if (!algebra.ok()) return false;
    naive::Answer answer;
    try {
      answer = version.naive.Ask(*algebra, union_graph);
    } catch (const naive::NoVerdict& verdict) {
      ++without_verdict_[verdict.reason];
      return true;
    }
    with_rows_ += answer.end > answer.begin ? 1 : 0;
    with_many_rows_ += answer.rows.size() > 1024 ? 1 : 0;
    if (algebra->form == sparql::Query::Form::kAsk) answer.end = std::min<size_t>(answer.end, 1);

    ++asked_;
    for (size_t i = 0; i < kSourceKinds.size(); ++i) {
      SCOPED_TRACE(SourceName(kSourceKinds[i]));
      // Each source has every other query planned with threads and adaptive joins.
      sparql::plan_as_if_large = (asked_ + i) % 2 == 0;
      absl::StatusOr<Results> results =
          version.snapshots[i].Query(text, {.union_graph = union_graph});
      sparql::plan_as_if_large = false;
      if (!Gives(std::move(results), version.naive, answer)) return false;
    }
    return true;
  }

  bool Gives(absl::StatusOr<Results> results, naive::NaiveStore& naive,
             const naive::Answer& answer) {
    EXPECT_OK(results);
    if (!results.ok()) return false;
    const absl::StatusOr<std::vector<std::vector<Term>>> rows = AllRowsOf(*results);
    const std::string objection = rows.ok() ? naive.Judge(*rows, answer) : rows.status().ToString();
    const std::string plan = results->Explain();
    for (auto& [join, plans] : plans_by_join_)
      plans += plan.find(join) != std::string::npos ? 1 : 0;
    if (!objection.empty()) ADD_FAILURE() << objection << "\n" << plan;
    return objection.empty();
  }

 private:
  // They outlive the snapshots and transactions of a seed.
  std::list<SourceStore> sources_;
  size_t asked_ = 0;
  size_t with_rows_ = 0;
  size_t with_many_rows_ = 0;
  std::map<std::string, size_t> without_verdict_;
  std::map<std::string, size_t> plans_by_join_ = {
      {"hash join", 0},   {"merge join", 0},    {"index join", 0},    {"star join", 0},
      {"in parallel", 0}, {"range scan", 0},    {"distinct scan", 0}, {"or a hash join", 0},
      {"or lookups", 0},  {"for each batch", 0}};
};

TEST_F(DifferentialTest, AgreesOnSmallData) { RunSeeds(/*large=*/false, 10, 1500); }

TEST_F(DifferentialTest, AgreesOnLargeSkewedData) { RunSeeds(/*large=*/true, 3, 400); }

}  // namespace
}  // namespace tercet::test
