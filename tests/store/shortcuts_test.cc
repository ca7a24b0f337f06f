// Each shortcut that the engine takes on large data, against a spelling of the query that rules it
// out.
#include <algorithm>
#include <random>

#include "store/source_store.h"

namespace tercet::test {
namespace {

constexpr std::string_view kShortcutPrologue =
    "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

Term XsdLiteral(const std::string& text, std::string_view type) {
  return Term::Literal(text, "http://www.w3.org/2001/XMLSchema#" + std::string(type));
}

// Inline and stored values of every kind, close enough together to tie.
Term ShortcutValue(std::mt19937& random) {
  const int number = static_cast<int>(random() % 41) - 20;
  const int day = 1 + static_cast<int>(random() % 9);
  switch (random() % 11) {
    case 0:
      return XsdLiteral(fmt::format("{}.{}", number, random() % 10), "decimal");
    case 1:
      return XsdLiteral(fmt::format("{}.{:03}", number, random() % 4 * 250), "decimal");
    case 2:
      return XsdLiteral(fmt::format("{}e-1", number * 5), random() % 2 == 0 ? "double" : "float");
    case 3:
      return XsdLiteral(fmt::format("0{}", std::abs(number)), "integer");
    case 4:
      return XsdLiteral(fmt::format("2024-01-0{}T{:02}:00:00Z", day, random() % 24), "dateTime");
    case 5:
      return XsdLiteral(fmt::format("2024-01-0{}T12:00:00{}", day, number < 0 ? "-13:00" : ""),
                        "dateTime");
    case 6:
      return XsdLiteral(fmt::format("2024-01-0{}{}", day, number < 0 ? "+05:00" : ""), "date");
    case 7:
      return Term::Literal(std::to_string(number));
    default:
      return Term::Integer(number);
  }
}

class ShortcutsTest : public testing::Test {
 protected:
  static constexpr int kNodes = 9000;

  ShortcutsTest() {
    std::mt19937 random(7);
    std::vector<Statement> statements;
    for (int i = 0; i < kNodes; ++i) {
      const Term node = Ex("n", i);
      statements.push_back({node, Ex("value"), ShortcutValue(random)});
      statements.push_back(
          {node, Ex("rank"), Term::Integer(static_cast<int64_t>(random() % 5000))});
      statements.push_back({node, Ex("flag"), Term::Boolean(i % 10 != 0)});
      statements.push_back(
          {node, Ex("label"),
           Term::LangString(fmt::format("Node {}", random() % 7000), i % 5 == 0 ? "de" : "en")});
      for (size_t left = random() % 5; left > 0; --left) {
        statements.push_back({node, Ex("link"), Ex("n", random() % (left == 1 ? 4 : kNodes))});
      }
    }
    source_->Fill(statements, {});
  }

  // The rows as text. Fails unless the plan has `step` exactly if it `should`.
  std::vector<std::string> RowsOf(std::string_view query, std::string_view step, bool should) {
    Results results =
        Must(source_->store().Read().Query(std::string(kShortcutPrologue).append(query)));
    std::vector<std::string> rows;
    while (const Solution* solution = Must(results.Next())) {
      std::string& row = rows.emplace_back();
      for (size_t i = 0; i < solution->size(); ++i) row += (*solution)[i].ToString() + " ";
    }
    if (!step.empty()) {
      EXPECT_EQ(results.Explain().find(step) != std::string::npos, should) << results.Explain();
    }
    return rows;
  }

  // Returns the number of rows.
  size_t ExpectSame(std::string_view step, std::string_view quick, std::string_view plain) {
    SCOPED_TRACE(quick);
    std::vector<std::string> got = RowsOf(quick, step, true);
    std::vector<std::string> expected = RowsOf(plain, step, false);
    std::ranges::sort(got);
    std::ranges::sort(expected);
    EXPECT_TRUE(got == expected) << got.size() << " rows against " << expected.size();
    return expected.size();
  }

  std::optional<SourceStore> source_{std::in_place, SourceKind::kDenseWithChanges, FourWorkers()};
};

TEST_F(ShortcutsTest, RangesFindEveryValueThatCompares) {
  size_t rows = 0;
  for (const char* constant :
       {"0", "-3", "7.25", "-0.5", "2.5e0", "'0.1'^^xsd:float", "100000000000000000000",
        "'007'^^xsd:integer", "'2024-01-05T03:00:00Z'^^xsd:dateTime",
        "'2024-01-05T12:00:00'^^xsd:dateTime", "'2024-01-04T23:00:00-04:00'^^xsd:dateTime",
        "'2024-01-05'^^xsd:date", "'2024-01-05+05:00'^^xsd:date"}) {
    for (const char* shape : {"?v < {}", "{} <= ?v", "?v = {}", "?v > -10 && {} >= ?v"}) {
      const std::string test = fmt::format(fmt::runtime(shape), constant);
      rows += ExpectSame(
          "range scan",
          fmt::format("SELECT ?v (COUNT(*) AS ?n) {{ ?s :value ?v FILTER({}) }} GROUP BY ?v", test),
          fmt::format(
              "SELECT ?v (COUNT(*) AS ?n) {{ ?s :value ?v FILTER(({}) || false) }} GROUP BY ?v",
              test));
    }
  }
  EXPECT_GT(rows, 5000);
}

TEST_F(ShortcutsTest, RangesPassOverStoredValuesByTheirZones) {
  std::vector<Statement> statements;
  for (int i = 0; i < 6000; ++i) {
    statements.push_back(
        {Ex("n", i), Ex("at"),
         XsdLiteral(fmt::format("{}-06-01T00:30:00+0{}:00", 1000 + (i / 3), 1 + (i % 3)),
                    "dateTime")});
    statements.push_back({Ex("n", i), Ex("size"),
                          XsdLiteral(fmt::format("{:05}.5", i), i % 2 == 0 ? "float" : "decimal")});
  }
  SourceStore& source = source_.emplace(SourceKind::kDense, FourWorkers());
  source.Fill(statements, {});
  // Its ID may share a block with the file's last terms.
  Must(source.store().Insert({Ex("new"), Ex("at"), XsdLiteral("1500-07-01T00:00:00", "dateTime")}));
  for (const auto& [pattern, test, rows] :
       {std::tuple("?s :at ?v",
                   "?v > '1500-05-31T22:00:00Z'^^xsd:dateTime && ?v < "
                   "'1501-01-01T00:00:00Z'^^xsd:dateTime",
                   3),
        {"?s :size ?v", "?v >= 2560.5 && ?v <= 2570.5", 11}}) {
    const std::string query = fmt::format("SELECT * {{ {} FILTER({}) }}", pattern, test);
    EXPECT_EQ(ExpectSame("range scan", query,
                         fmt::format("SELECT * {{ {} FILTER(({}) || false) }}", pattern, test)),
              rows);
    const std::string plan =
        Must(source.store().Read().Query(std::string(kShortcutPrologue) + query)).Explain();
    EXPECT_LT(std::stoi(plan.substr(plan.rfind('\n', plan.find("range scan")))), 1500) << plan;
  }
}

TEST_F(ShortcutsTest, ASmallExistsIsWhereTheLookupsStart) {
  const std::string_view shape =
      "SELECT * {{ ?a :link ?b FILTER(EXISTS {{ ?b :rank 7 ; :link ?c }}{}) }}";
  Must(source_->store().Insert(std::vector<Statement>{{Ex("n", 1), Ex("rank"), Term::Integer(7)},
                                                      {Ex("n", 1), Ex("link"), Ex("x")},
                                                      {Ex("n", 1), Ex("link"), Ex("y")}}));
  EXPECT_GT(ExpectSame("distinct ?b", fmt::format(fmt::runtime(shape), ""),
                       fmt::format(fmt::runtime(shape), " || false")),
            1000);
}

TEST_F(ShortcutsTest, RunsOfKeysAreCountedAndLeaptOver) {
  for (const char* pattern : {"?s :link ?k", "?s ?k ?o", "?k ?p ?o", "?s :flag ?k"}) {
    const std::string plain = fmt::format("SELECT ?k (SUM(1) AS ?n) {{ {} }} GROUP BY ?k", pattern);
    EXPECT_GT(
        ExpectSame("counting scan",
                   fmt::format("SELECT ?k (COUNT(*) AS ?n) {{ {} }} GROUP BY ?k", pattern), plain),
        1);
    ExpectSame("distinct scan", fmt::format("SELECT DISTINCT ?k {{ {} }}", pattern),
               fmt::format("SELECT ?k {{ {} }}", plain));
    ExpectSame("distinct scan", fmt::format("SELECT (COUNT(DISTINCT ?k) AS ?n) {{ {} }}", pattern),
               fmt::format("SELECT (COUNT(*) AS ?m) {{ {} }}", plain));
  }
}

TEST_F(ShortcutsTest, SortedRowsAreGroupedStretchByStretch) {
  // A copy of the key is not known to be sorted.
  for (const char* select :
       {"SELECT {0} (COUNT(DISTINCT ?s) AS ?n) (MAX(?s) AS ?m) {{ {1} }} GROUP BY {0}",
        "SELECT DISTINCT {0} ?x {{ {1} BIND(STRLEN(STR(?s)) AS ?x) }}"}) {
    EXPECT_GT(ExpectSame("", fmt::format(fmt::runtime(select), "?k", "?s :link ?k"),
                         fmt::format(fmt::runtime(select), "?c", "?s :link ?k BIND(?k AS ?c)")),
              1000);
  }
}

TEST_F(ShortcutsTest, TheFirstRowsAreThoseOfTheWholeOrder) {
  for (const char* predicate : {"value", "rank", "flag"}) {
    for (const char* direction : {"ASC", "DESC"}) {
      const std::string query =
          fmt::format("SELECT ?s {{ ?s :{} ?v }} ORDER BY {}(?v) ?s", predicate, direction);
      SCOPED_TRACE(query);
      const std::vector<std::string> all = RowsOf(query, "top", false);
      for (const ptrdiff_t limit : {1, 30, 2500}) {
        EXPECT_TRUE(RowsOf(fmt::format("{} LIMIT {}", query, limit), "top", true) ==
                    std::vector(all.begin(), all.begin() + limit))
            << limit;
      }
    }
  }
}

TEST_F(ShortcutsTest, TiesAreInTheSameOrderWithALimit) {
  const std::string query =
      "SELECT ?s { ?s :rank ?r ; :value ?v FILTER(isNumeric(?v)) } ORDER BY DESC(?v)";
  const std::vector<std::string> all = RowsOf(query, "top", false);
  EXPECT_TRUE(RowsOf(query + " LIMIT 600", "top", true) ==
              std::vector(all.begin(), all.begin() + 600));
}

TEST_F(ShortcutsTest, RememberedResultsAreThoseComputedAfresh) {
  // Reading a second variable rules the memo out.
  for (const char* expression :
       {"LANG({})", "DATATYPE({})", "LANG({}) = 'de'", "UCASE(STR({}))",
        "REGEX(STR({}), 'ode 1.?2')", "IF(isIRI(?s), STRLEN(STR({})), 0)"}) {
    const std::string_view shape =
        "SELECT ?x (COUNT(*) AS ?n) {{ ?s ?p ?o BIND({} AS ?x) }} GROUP BY ?x";
    EXPECT_GT(ExpectSame(
                  "", fmt::format(fmt::runtime(shape), fmt::format(fmt::runtime(expression), "?o")),
                  fmt::format(fmt::runtime(shape),
                              fmt::format(fmt::runtime(expression), "COALESCE(?o, ?p)"))),
              1);
  }
}

TEST_F(ShortcutsTest, CountsAreThoseOfTheRowsMade) {
  for (const char* pattern :
       {"?a :link ?b . ?b :link ?c", "?a :link ?b . ?b :link ?c . ?a :link ?c",
        "?a :rank ?r OPTIONAL { ?b :link ?a }",
        "{ ?a :link ?b } UNION { ?a :rank ?r . ?b :rank ?r }"}) {
    ExpectSame("", fmt::format("SELECT (COUNT(*) AS ?n) {{ {} }}", pattern),
               fmt::format("SELECT (SUM(1) AS ?n) {{ {} }}", pattern));
  }
}

TEST_F(ShortcutsTest, PatternsThatNeverMeetAreJoinedFirst) {
  std::vector<Statement> statements;
  for (int i = 0; i < 5 * kNodes; ++i) {
    statements.push_back({Ex("m", i), Ex("other"), Ex("o")});
    statements.push_back({Ex("n", i % kNodes), Ex("many"), Ex("o", i)});
    if (i < kNodes / 2) statements.push_back({Ex("n", i), Ex("few"), Ex("o")});
  }
  source_->Fill(statements, {});
  const std::string plan =
      Must(source_->store().Read().Query(std::string(kShortcutPrologue) +
                                         "SELECT * { ?s :few ?a ; :many ?b, ?c ; :other ?d }"))
          .Explain();
  // Earlier steps are indented further.
  const auto depth = [&](std::string_view predicate) {
    const size_t line = plan.rfind('\n', plan.find(predicate)) + 1;
    return plan.find_first_not_of("0123456789.e+ ", line) - line;
  };
  EXPECT_GT(depth(":other"), depth(":many ?b")) << plan;
  EXPECT_GT(depth(":other"), depth(":many ?c")) << plan;
}

TEST_F(ShortcutsTest, ThreadsGiveTheRowsOfOneThreadInOrder) {
  // RAND keeps a pipeline on one thread.
  const std::string_view shape =
      "SELECT ?s ?x {{ ?s :label ?l BIND(CONCAT(?l, IF({} < 2, '!', '')) AS ?x) }}";
  const std::vector<std::string> alone =
      RowsOf(fmt::format(fmt::runtime(shape), "RAND()"), "in parallel", false);
  ASSERT_EQ(alone.size(), kNodes);
  const std::string query = fmt::format(fmt::runtime(shape), "1");
  for (int round = 0; round < 5; ++round) {
    EXPECT_TRUE(RowsOf(query, "in parallel", true) == alone);
    // Results that are dropped early stop their threads.
    Results dropped = Must(source_->store().Read().Query(std::string(kShortcutPrologue) + query));
    EXPECT_NE(Must(dropped.Next()), nullptr);
  }
}

TEST_F(ShortcutsTest, OptionalKeepsTheOrderOfItsLeftSide) {
  const std::vector<std::string> left = RowsOf("SELECT ?a { ?a :rank ?r }", "", false);
  // The second is run for each batch, since its filter has an EXISTS.
  for (const auto& [right, step] :
       {std::pair("?a :link ?b", "hash optional"),
        {"?a :link ?b FILTER EXISTS { ?b :flag true }", "optional for each"}}) {
    std::vector<std::string> rows =
        RowsOf(fmt::format("SELECT ?a {{ ?a :rank ?r OPTIONAL {{ {} }} }}", right), step, true);
    EXPECT_GT(rows.size(), left.size());
    rows.erase(std::ranges::unique(rows).begin(), rows.end());
    EXPECT_TRUE(rows == left) << right;
  }
}

TEST_F(ShortcutsTest, RepeatsAreDroppedBetweenJoinsWhereTheyDoNotCount) {
  EXPECT_EQ(ExpectSame("reduced", "SELECT DISTINCT ?s { ?s :flag ?f . ?u :flag ?f ; :rank ?r }",
                       "SELECT ?s { ?s :flag ?f }"),
            kNodes);
}

TEST_F(ShortcutsTest, ATimeoutStopsEveryThread) {
  for (const char* select : {"(COUNT(*) AS ?n)", "?a"}) {
    const std::string query = fmt::format(
        "{}SELECT {} {{ ?a :rank ?x . ?b :rank ?y . ?c :rank ?z FILTER(?x + ?y + ?z < 0) }}",
        kShortcutPrologue, select);
    absl::StatusOr<Results> results =
        source_->store().Read().Query(query, {.timeout = std::chrono::milliseconds(200)});
    EXPECT_EQ((results.ok() ? results->Discard().status() : results.status()).code(),
              absl::StatusCode::kDeadlineExceeded);
  }
}

}  // namespace
}  // namespace tercet::test
