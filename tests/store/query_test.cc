// Queries through the public API, and the plan cache behind it.
#include <thread>

#include "store/fixture.h"
#include "store/query_state.h"
#include "store/state.h"
#include "support/isomorphism.h"
#include "support/read_statements.h"

namespace tercet::test {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

// With StoreQueryTest::LoadNumbers it has 10^12 solutions.
constexpr std::string_view kEndlessPattern = "{ ?a :n ?w . ?b :n ?x . ?c :n ?y . ?d :n ?z }";

class StoreQueryTest : public StoreFixture {
 protected:
  void SetUp() override {
    Must(store().Load(TriG(R"(
        :ann :knows :bob, :cy ; :name "Ann" ; :home [ :city "Oslo" ; :at [ :lat 60 ] ] .
        :bob :knows :cy ; :name "Bob" .
        :g1 { :a :p 1, 2 } :g2 { :a :p 2, 3 } :empty { })")));
  }

  void LoadNumbers() {
    std::vector<Statement> statements;
    statements.reserve(1000);
    for (int i = 0; i < 1000; ++i) statements.push_back({Ex("s", i), Ex("n"), Term::Integer(i)});
    Must(store().Insert(statements));
  }

  Results Start(std::string_view text, const QueryOptions& options = {}) {
    return Must(store().Read().Query(text, options));
  }

  // The rows in order of their text, as in "ann Ann; bob -".
  static std::string Show(absl::StatusOr<Results> results) {
    std::multiset<std::string> rows;
    for (const Solution& solution : Must(Must(std::move(results)).Collect())) {
      std::string row;
      for (size_t i = 0; i < solution.size(); ++i) {
        const std::string_view value = solution[i].empty() ? "-" : solution[i].value();
        row += fmt::format("{}{}", i == 0 ? "" : " ", value.substr(value.rfind('/') + 1));
      }
      rows.insert(row);
    }
    std::string shown;
    for (const std::string& row : rows) shown += (shown.empty() ? "" : "; ") + row;
    return shown;
  }
  std::string Select(std::string_view text, const QueryOptions& options = {}) {
    return Show(store().Read().Query(text, options));
  }

  std::vector<Statement> Triples(std::string_view text, const QueryOptions& options = {}) {
    Results results = Start(text, options);
    std::vector<Statement> triples;
    while (const Statement* triple = Must(results.NextStatement())) triples.push_back(*triple);
    EXPECT_EQ(StatementSet(triples.begin(), triples.end()).size(), triples.size()) << "a repeat";
    return triples;
  }

  store::PlanCache::Counters Cache() {
    return store::SnapshotAccess::State(store().Read()).store->plans->counters();
  }
};

TEST_F(StoreQueryTest, JoinsStarsOfAnyWidth) {
  // IDs follow the names, so the values of :m lie between those of :a and :z.
  std::vector<Statement> statements;
  int64_t expected_sum = 0;
  for (int i = 0; i < 900; ++i) {
    const Term subject = Ex("s", i);
    statements.push_back({Ex("root"), Ex("has"), subject});
    for (const auto& [name, values] : {std::pair{"a", i % 3}, {"m", i % 40}, {"z", i % 29}}) {
      for (int value = 1; value <= values; ++value) {
        statements.push_back({subject, Ex(name), Term::Integer(value)});
      }
    }
    expected_sum += (i % 3) * (i % 29) * (i % 29 + 1) / 2;
  }
  // So many other subjects that looking ours up is the cheapest plan.
  for (int i = 0; i < 100'000; ++i) {
    for (const char* name : {"a", "z"}) statements.push_back({Ex("t", i), Ex(name), Ex("o")});
  }
  // Star joins save seeks in RocksDB.
  OpenOptions options = SmallestBudget();
  options.config->dense = false;
  Reopen(options);
  Must(store().Insert(statements));

  Results results = Start("SELECT (SUM(?z) AS ?sum) { :root :has ?s . ?s :a ?a ; :z ?z }");
  EXPECT_THAT(results.Explain(), testing::HasSubstr("star join"));
  EXPECT_EQ(Show(std::move(results)), std::to_string(expected_sum));
}

TEST_F(StoreQueryTest, GivesColumnsByNumberAndName) {
  Results results = Start("SELECT ?name ?none { :ann :name ?name }");
  EXPECT_EQ(results.form(), QueryForm::kSelect);
  EXPECT_THAT(results.variables(), testing::ElementsAre("name", "none"));
  const Solution& row = *Must(results.Next());
  EXPECT_EQ(row[0], Term::Literal("Ann"));
  EXPECT_EQ(row["name"], Term::Literal("Ann"));
  EXPECT_TRUE(row["none"].empty());
  EXPECT_TRUE(row["unselected"].empty());
  EXPECT_EQ(Must(results.Next()), nullptr);
  EXPECT_EQ(Must(results.Next()), nullptr);
  EXPECT_THAT(results.Explain(), testing::HasSubstr("name"));
  EXPECT_EQ(Must(Start("SELECT * { :ann :knows [] }").Collect()).size(), 2);
}

TEST_F(StoreQueryTest, ASubqueryInExistsSeesTheOuterValuesOfItsProjection) {
  EXPECT_EQ(Select("SELECT ?s { ?s :name [] FILTER EXISTS { SELECT * { ?s :knows ?x } LIMIT 1 } }"),
            "ann; bob");
  EXPECT_EQ(
      Select("SELECT ?s { ?s :name [] FILTER NOT EXISTS { SELECT ?s { ?s :knows ?x } OFFSET 1 } }"),
      "bob");
  EXPECT_EQ(
      Select("SELECT ?s { ?s :name [] FILTER NOT EXISTS { SELECT ?x { ?s :knows ?x } OFFSET 2 } }"),
      "");
  EXPECT_EQ(Select("SELECT ?n { VALUES ?n { 1 3 4 } FILTER EXISTS { GRAPH ?g { SELECT ?n { :a :p "
                   "?n } LIMIT 1 } } }"),
            "1; 3");
}

TEST_F(StoreQueryTest, AnEqualityBetweenUnconnectedPatternsIsAHashJoin) {
  Must(store().Load(TriG(R"(:x :label "Ann", "Ann"@en, 01, :bob . :y :value 1.0, :bob, "Eve" .)")));
  struct Case {
    std::string_view pattern, rows;
  };
  constexpr Case kCases[] = {
      {"?a :name ?l . ?b :label ?m FILTER(?l = ?m)", "ann x"},
      {"?a :name ?l . ?b :label ?m FILTER(sameTerm(?m, ?l))", "ann x"},
      {"?a :name ?l . ?b :label ?m FILTER(STR(?l) = STR(?m))", "ann x; ann x"},
      {"?a :value ?l . ?b :label ?m FILTER(?l = ?m)", "y x; y x"},
      {"?a :name ?l OPTIONAL { ?b :label ?m FILTER(?l = ?m) }", "ann x; bob -"},
      {"?a :name ?l FILTER NOT EXISTS { ?c :label ?m FILTER(?l = ?m) }", "bob -"},
  };
  for (const Case& c : kCases) {
    const std::string text = fmt::format("SELECT ?a ?b {{ {} }}", c.pattern);
    SCOPED_TRACE(text);
    EXPECT_EQ(Select(text), c.rows);
    EXPECT_THAT(Start(text).Explain(), testing::HasSubstr("hash join"));
  }
}

TEST_F(StoreQueryTest, ExistsStopsAPathAtItsFirstMatch) {
  std::vector<Statement> ring;
  ring.reserve(500);
  for (int i = 0; i < 500; ++i) ring.push_back({Ex("n", i), Ex("next"), Ex("n", (i + 1) % 500)});
  Must(store().Insert(ring));
  Results results = Start("SELECT ?n { VALUES ?n { :n1 :n2 :ann } FILTER EXISTS { ?n :next+ ?m } }",
                          {.profile = true});
  EXPECT_EQ(Must(results.Discard()), 2);
  EXPECT_THAT(results.Explain(), testing::ContainsRegex(" 2 +[0-9.]+ +path "));
}

TEST_F(StoreQueryTest, RefusesCallsThatDoNotFitTheFormAndStaysUsable) {
  std::string text;
  Results ask = Start("ASK { :ann :knows :bob }");
  EXPECT_ERROR(ask.Next(), kFailedPrecondition, "use Boolean");
  EXPECT_ERROR(ask.Write(FileType(), WriteTo(text)), kFailedPrecondition, "ResultFormat");
  EXPECT_TRUE(Must(ask.Boolean()));
  EXPECT_TRUE(Must(ask.Boolean()));
  EXPECT_FALSE(Must(Start("ASK { :bob :knows :ann }").Boolean()));

  Results graph = Start("CONSTRUCT WHERE { ?s :name ?o }");
  EXPECT_ERROR(graph.Collect(), kFailedPrecondition, "use NextStatement");
  EXPECT_ERROR(graph.Write(ResultFormat::kJson, WriteTo(text)), kFailedPrecondition, "FileType");
  EXPECT_EQ(Must(graph.Discard()), 2);

  Results select = Start("SELECT * { ?s :name ?o }");
  EXPECT_ERROR(select.Boolean(), kFailedPrecondition, "use Next");
  EXPECT_ERROR(select.NextStatement(), kFailedPrecondition, "use Next");
  EXPECT_EQ(text, "");
}

TEST_F(StoreQueryTest, ReportsBadTextAndOptions) {
  const Snapshot snapshot = store().Read();
  EXPECT_ERROR(snapshot.Query("SELECT *\n{ ?s ?p }"), kInvalidArgument, "query:2:9");
  EXPECT_ERROR(PreparedQuery::Parse("ASK { :a :b :c }", {.name = "a.rq"}), kInvalidArgument,
               "a.rq:1:7");
  EXPECT_ERROR(PreparedQuery::Parse("ASK {}", {.base_iri = "here"}), kInvalidArgument, "base IRI");
  EXPECT_ERROR(PreparedUpdate::Parse("", {.prefixes = {{"a", "http://a b/"}}}), kInvalidArgument,
               "prefix a");
  EXPECT_ERROR(snapshot.Query("ASK {}", {.dataset = Dataset{.named_graphs = {Term::Integer(1)}}}),
               kInvalidArgument, "dataset: a graph's name");
  EXPECT_ERROR(Start("ASK {}").Write(ResultFormat::kJson, {}), kInvalidArgument, "nowhere");
}

TEST_F(StoreQueryTest, WritesTheRowsThatAreLeft) {
  std::string text;
  Results results = Start("SELECT ?o { ?s :name ?o } ORDER BY ?o");
  Must(results.Next());
  ASSERT_OK(results.Write(ResultFormat::kTsv, WriteTo(text)));
  EXPECT_EQ(text, "?o\n\"Bob\"\n");

  text.clear();
  ASSERT_OK(Start("PREFIX my: <http://my/> CONSTRUCT { ?s my:is ?o } { ?s :name ?o }")
                .Write(FileType{Format::kTurtle}, WriteTo(text)));
  EXPECT_THAT(text, testing::HasSubstr(":ann my:is \"Ann\""));

  results = Start("SELECT * { ?s ?p ?o }");
  const auto fail = [](std::string_view) { return absl::UnavailableError("pipe closed"); };
  EXPECT_ERROR(results.Write(ResultFormat::kCsv, fail), kUnavailable, "pipe closed");
  EXPECT_ERROR(results.Next(), kUnavailable, "pipe closed");
}

TEST_F(StoreQueryTest, BuildsGraphs) {
  const struct {
    std::string_view query;
    std::string expected;
  } cases[] = {
      {"CONSTRUCT { ?o a :Known } { ?s :knows ?o }", ":bob a :Known . :cy a :Known ."},
      {"CONSTRUCT { ?o :of ?s . ?s ?o 1 . ?s :p ?unbound . ?s :ok 1 } { ?s :name ?o }",
       ":ann :ok 1 . :bob :ok 1 ."},
      {"CONSTRUCT { _:x :is ?o, ?o ; :self _:x } { ?s :knows ?o }",
       "_:a :is :bob ; :self _:a . _:b :is :cy ; :self _:b . _:c :is :cy ; :self _:c ."},
      {"CONSTRUCT { :new :p ?n } { BIND(CONCAT('a', 'b') AS ?n) }", ":new :p 'ab' ."},
      {"CONSTRUCT { } { ?s ?p ?o }", ""},
      {"DESCRIBE :ann",
       ":ann :knows :bob, :cy ; :name 'Ann' ; :home [ :city 'Oslo' ; :at [ :lat 60 ] ] ."},
      {"DESCRIBE ?o :bob :unknown { ?s :knows ?o }", ":bob :knows :cy ; :name 'Bob' ."},
      {"DESCRIBE :bob ?o { :nobody :knows ?o }", ":bob :knows :cy ; :name 'Bob' ."},
      {"DESCRIBE :a", ""},
      {"DESCRIBE :a FROM :g1 FROM :g2", ":a :p 1, 2, 3 ."},
  };
  for (const auto& [query, expected] : cases) {
    EXPECT_TRUE(Isomorphic(Triples(query), Must(ReadStatements(TriG(expected))))) << query;
  }
  EXPECT_NE(Triples("CONSTRUCT { [] :p 1 } {}"), Triples("CONSTRUCT { [] :p 1 } {}"));
}

TEST_F(StoreQueryTest, DescribesLongCyclesAndLargeSubjects) {
  std::vector<Statement> statements = {{Ex("top"), Ex("p"), Term::Blank("b0")}};
  for (int i = 0; i < 3000; ++i) {
    statements.push_back({Term::Blank(fmt::format("b{}", i)), Ex("p"),
                          Term::Blank(fmt::format("b{}", (i + 1) % 3000))});
    statements.push_back({Ex("top"), Ex("q"), Term::Integer(i)});
  }
  Must(store().Insert(statements));
  const std::vector<Statement> described = Triples("DESCRIBE :top");
  EXPECT_TRUE(StatementSet(described.begin(), described.end()) ==
              StatementSet(statements.begin(), statements.end()));
}

TEST_F(StoreQueryTest, DecodesLongTermsInSlices) {
  std::vector<Statement> statements;
  statements.reserve(100);
  for (int i = 0; i < 100; ++i) {
    statements.push_back({Ex("s", i), Ex("long"), Term::Literal(std::string(100'000 + i, 'x'))});
  }
  Must(store().Insert(statements, {.max_term_bytes = 200'000}));
  const std::vector<Statement> made = Triples("CONSTRUCT WHERE { ?s :long ?o }");
  EXPECT_TRUE(StatementSet(made.begin(), made.end()) ==
              StatementSet(statements.begin(), statements.end()));
}

TEST_F(StoreQueryTest, ReadsTheChosenDataset) {
  const std::string_view both = "{ { :a :p ?o } UNION { GRAPH ?g { :a :p ?o } } }";
  const auto select = [&](std::string_view from, const QueryOptions& options = {}) {
    return Select(fmt::format("SELECT ?g ?o {} {}", from, both), options);
  };
  EXPECT_EQ(select(""), "g1 1; g1 2; g2 2; g2 3");
  EXPECT_EQ(select("", {.union_graph = true}), "- 1; - 2; - 3; g1 1; g1 2; g2 2; g2 3");
  EXPECT_EQ(select("FROM :g1 FROM :g2 FROM :missing"), "- 1; - 2; - 3");
  EXPECT_EQ(select("FROM NAMED :g2", {.union_graph = true}), "g2 2; g2 3");
  EXPECT_EQ(select("FROM :g1", {.dataset = Dataset{{Ex("g2")}, {Ex("g1")}}}),
            "- 2; - 3; g1 1; g1 2");
  EXPECT_EQ(select("FROM :g1", {.dataset = Dataset()}), "");
  EXPECT_EQ(Select("SELECT ?g FROM NAMED :empty FROM NAMED :missing { GRAPH ?g {} }"), "empty");
}

TEST_F(StoreQueryTest, PutsParametersInPlaceOfVariables) {
  const struct {
    std::string_view query;
    Term value;
    std::string_view rows;
  } cases[] = {
      {"SELECT ?o { ?v :knows ?o }", Ex("bob"), "cy"},
      {"SELECT * { ?v :knows ?o } ORDER BY ?v ?o LIMIT 1", Ex("ann"), "ann bob"},
      {"SELECT ?s { ?s ?v 'Bob' }", Ex("name"), "bob"},
      {"SELECT ?s { ?s :knows+ ?v }", Ex("cy"), "ann; bob"},
      {"SELECT ?o { GRAPH ?v { :a :p ?o } }", Ex("g2"), "2; 3"},
      {"SELECT ?o { GRAPH ?v { :a :p ?o } }", Term::Integer(2), ""},
      {"SELECT ?s { ?s :name ?n FILTER(BOUND(?v) && ?n = ?v) }", Term::Literal("Ann"), "ann"},
      {"SELECT ?s { ?s :name [] FILTER NOT EXISTS { ?s :knows ?v } }", Ex("bob"), "bob"},
      {"SELECT ?s { { SELECT ?s { ?s :knows ?v } } }", Ex("bob"), "ann"},
      {"SELECT ?v ?s { ?s :name [] OPTIONAL { SELECT ?v ?s { ?s :knows ?v } } }", Ex("bob"),
       "bob ann; bob bob"},
      {"SELECT ?v (COUNT(*) AS ?n) { ?v :knows ?o } GROUP BY ?v", Ex("ann"), "ann 2"},
      {"SELECT ?v (COUNT(*) AS ?n) { ?v :knows ?o } GROUP BY ?v", Ex("cy"), ""},
      {"SELECT (SUM(?v) AS ?n) { ?s :knows ?o }", Term::Integer(5), "15"},
      {"SELECT ?v { ?s :name ?v }", Term::Literal("\" } UNION { ?s ?p ?v } #"), ""},
      {"SELECT ?v {}", Term::Literal("\" } \\u0022 ?x"), "\" } \\u0022 ?x"},
  };
  for (const auto& [query, value, rows] : cases) {
    EXPECT_EQ(Select(query, {.parameters = {{"v", value}}}), rows) << query;
  }

  const Term home = Must(Start("SELECT ?h { :ann :home ?h }").Collect())[0][0];
  EXPECT_THAT(Triples("CONSTRUCT { ?v :in ?c } { ?v :city ?c }", {.parameters = {{"v", home}}}),
              testing::ElementsAre(Statement{home, Ex("in"), Term::Literal("Oslo")}));
  EXPECT_EQ(Triples("DESCRIBE ?v", {.parameters = {{"v", home}}}).size(), 3);
}

TEST_F(StoreQueryTest, RefusesBadParameters) {
  const struct {
    std::string_view query;
    std::string name;
    Term value;
    std::string_view message;
  } cases[] = {
      {"ASK { ?s ?p ?o }", "v", Ex("a"), "\"v\" is not a variable"},
      {"ASK { ?s ?p ?o }", "?s", Ex("a"), "without \"?\""},
      {"ASK { [] ?p ?o }", "", Ex("a"), "is not a variable"},
      {"ASK { ?s ?p ?o }", "s", Term(), "parameter ?s: a term is empty"},
      {"ASK { ?s ?p ?o }", "s", Term::Iri("http://e/> } #"), "parameter ?s: the IRI"},
      {"ASK { BIND(1 AS ?v) }", "v", Ex("a"), "BIND or AS assigns it"},
      {"SELECT (1 AS ?v) {}", "v", Ex("a"), "BIND or AS assigns it"},
      {"ASK { FILTER EXISTS { VALUES ?v { 1 } } }", "v", Ex("a"), "VALUES assigns it"},
  };
  for (const auto& [query, name, value, message] : cases) {
    EXPECT_ERROR(store().Read().Query(query, {.parameters = {{name, value}}}), kInvalidArgument,
                 message);
  }
}

TEST_F(StoreQueryTest, StreamsResultsWithoutEnd) {
  LoadNumbers();
  EXPECT_EQ(Must(Start(fmt::format("SELECT * {} LIMIT 5000", kEndlessPattern)).Discard()), 5000);
  EXPECT_TRUE(Must(Start(fmt::format("ASK {}", kEndlessPattern)).Boolean()));
  EXPECT_NE(
      Must(Start(fmt::format("CONSTRUCT {{ ?a ?b ?c, ?d }} {}", kEndlessPattern)).NextStatement()),
      nullptr);
  EXPECT_NE(Must(Start(fmt::format("DESCRIBE * {}", kEndlessPattern)).NextStatement()), nullptr);
}

TEST_F(StoreQueryTest, EndsOnAStopOrATimeout) {
  LoadNumbers();
  const std::string endless = fmt::format("SELECT * {}", kEndlessPattern);
  const std::stop_source stop;
  Results results = Start(endless, {.stop = stop.get_token()});
  Must(results.Next());
  stop.request_stop();
  EXPECT_ERROR(results.Next(), kCancelled, "cancelled");
  EXPECT_ERROR(results.Discard(), kCancelled, "cancelled");
  EXPECT_ERROR(store().Read().Query(endless, {.stop = stop.get_token()}), kCancelled, "cancelled");

  // On a slow machine the time may be up before the first row.
  const auto run = [&](std::string_view text, const std::function<absl::Status(Results&)>& read) {
    absl::StatusOr<Results> started = store().Read().Query(text, {.timeout = 50ms});
    return started.ok() ? read(*started) : started.status();
  };
  const auto discard = [](Results& running) { return running.Discard().status(); };
  const auto write = [](Results& running) {
    return running.Write(ResultFormat::kJson, [](std::string_view) { return absl::OkStatus(); });
  };
  EXPECT_ERROR(run(endless, discard), kDeadlineExceeded, "timeout");
  EXPECT_ERROR(run(endless, write), kDeadlineExceeded, "timeout");
  EXPECT_ERROR(run(fmt::format("CONSTRUCT {{ ?w :p ?x }} {}", kEndlessPattern), discard),
               kDeadlineExceeded, "timeout");
  EXPECT_ERROR(store().Read().Query("ASK {}", {.timeout = 0s}), kDeadlineExceeded, "timeout");
  EXPECT_TRUE(Must(Start("ASK {}", {.timeout = std::chrono::nanoseconds::max()}).Boolean()));
}

TEST_F(StoreQueryTest, ResultsOutliveWritesHandlesAndTheirQuery) {
  std::optional<Results> results =
      Must(store().Read().Query(Must(PreparedQuery::Parse("SELECT ?o { ?s <http://e/name> ?o }"))));
  Must(store().Update("CLEAR ALL"));
  Close();
  const std::vector<Solution> rows = Must(results->Collect());
  results.reset();
  ASSERT_EQ(rows.size(), 2);
  EXPECT_TRUE(rows[0]["o"].is_literal());
  EXPECT_EQ(Info().statements, 0);
}

TEST_F(StoreQueryTest, CachesAPlanForEachTextAndOptions) {
  const std::string_view text = "SELECT ?o { ?s ?p ?o FILTER(isNumeric(?o) && ?o < 10) }";
  const PreparedQuery prepared = Must(PreparedQuery::Parse(text));
  for (const uint64_t hits : {0, 7}) {
    EXPECT_EQ(Select(text), "");
    EXPECT_EQ(Show(store().Read().Query(prepared)), "");
    EXPECT_EQ(Select(text, {.union_graph = true}), "1; 2; 3");
    EXPECT_EQ(Select(text, {.dataset = Dataset{.default_graphs = {Ex("g1")}}}), "1; 2");
    EXPECT_EQ(Select(text, {.dataset = Dataset{.named_graphs = {Ex("g1")}}}), "");
    EXPECT_EQ(Select(text, {.parameters = {{"s", Ex("a")}}, .union_graph = true}), "1; 2; 3");
    EXPECT_EQ(Select(text, {.parameters = {{"s", Ex("b")}}, .union_graph = true}), "");
    EXPECT_EQ(Cache().hits, hits);
    EXPECT_EQ(Cache().plans, 7);
  }
}

TEST_F(StoreQueryTest, NeverUsesAPlanOnAnotherVersion) {
  const std::string_view text = "SELECT ?o { :new :p ?o }";
  const Snapshot old = store().Read();
  EXPECT_EQ(Select(text), "");

  Transaction transaction = Must(store().Begin());
  Must(transaction.Update("INSERT DATA { :new :p 1 }"));
  EXPECT_EQ(Show(Must(transaction.Read()).Query(text)), "1");
  Must(transaction.Commit());
  EXPECT_EQ(Select(text), "1");
  EXPECT_EQ(Show(old.Query(text)), "");
  EXPECT_EQ(Cache().hits, 0);
  EXPECT_EQ(Select(text), "1");
  EXPECT_EQ(Cache().hits, 1);

  // A new prefix makes no commit, but changes what the text means.
  transaction = Must(store().Begin());
  ASSERT_OK(transaction.SetPrefix("", "http://other/"));
  EXPECT_FALSE(Must(transaction.Commit()).changed);
  EXPECT_EQ(Select(text), "");
  EXPECT_EQ(Cache().plans, 1);
}

TEST_F(StoreQueryTest, RefreshInvalidatesPlans) {
  Store reader = Must(Store::Open(path(), SmallestBudget(OpenMode::kReadOnly)));
  EXPECT_EQ(Show(reader.Read().Query("SELECT ?o { :new :p ?o }")), "");
  Must(store().Load(TriG(":new :p 1 .")));
  ASSERT_OK(reader.Refresh());
  EXPECT_EQ(Show(reader.Read().Query("SELECT ?o { :new :p ?o }")), "1");
}

TEST_F(StoreQueryTest, ThreadsShareThePlanCacheBesideAWriter) {
  const PreparedQuery count = Must(PreparedQuery::Parse("SELECT * { ?s <http://e/added> ?o }"));
  std::vector<std::jthread> readers;
  readers.reserve(3);
  for (int i = 0; i < 3; ++i) {
    readers.emplace_back([&count, shared = store()] {
      for (int round = 0; round < 100; ++round) {
        const Snapshot snapshot = shared.Read();
        EXPECT_EQ(Must(Must(snapshot.Query(count)).Discard()), snapshot.commit() - 1);
      }
    });
  }
  for (int i = 0; i < 30; ++i) {
    Must(store().Insert({Ex("s", i), Ex("added"), Ex("o")}, {.sync = false}));
  }
}

TEST(PlanCacheTest, DropsTheLeastRecentlyUsedAndChargesTheAccount) {
  const auto scratch = std::make_shared<base::Scratch>(64 * base::kMiB, "");
  const auto query = std::make_shared<const store::CompiledQuery>();
  store::PlanCache cache(scratch);
  for (size_t i = 0; i <= store::PlanCache::kMostPlans; ++i) {
    cache.Add(1, std::to_string(i), query, 1);
    EXPECT_EQ(cache.Find(1, "0"), query);
  }
  EXPECT_EQ(cache.Find(1, "1"), nullptr);
  EXPECT_EQ(cache.counters().plans, store::PlanCache::kMostPlans);

  for (const char* key : {"a", "b", "c"}) cache.Add(2, key, query, (cache.limit_bytes() / 2) - 1);
  cache.Add(2, "too large", query, cache.limit_bytes());
  EXPECT_EQ(cache.counters().plans, 2);
  EXPECT_EQ(cache.Find(2, "a"), nullptr);
  EXPECT_EQ(scratch->memory.AvailableBytes(), (64 * base::kMiB) - cache.limit_bytes());
  EXPECT_EQ(cache.Find(3, "c"), nullptr);
  EXPECT_EQ(scratch->memory.AvailableBytes(), 64 * base::kMiB);
}

}  // namespace
}  // namespace tercet::test
