// SPARQL Update through the public API.
#include <random>

#include "formats/iri.h"
#include "store/fixture.h"
#include "support/isomorphism.h"
#include "support/read_statements.h"

namespace tercet::test {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

// Lets LOAD read one text, whatever it names.
UpdateOptions Serving(const std::string& trig) {
  return {.open_document = [trig](std::string_view) { return TriG(trig); }};
}

std::set<Term> GraphsOf(const Snapshot& snapshot) {
  const std::vector<Term> names = Must(snapshot.Graphs());
  return {names.begin(), names.end()};
}

class StoreUpdateTest : public StoreFixture {
 protected:
  void SetUp() override { Must(store().Load(TriG(":a :p 1, 2 . :g { :a :p 3 } :empty { }"))); }

  // Compares statements and graphs with a TriG text.
  static void ExpectContent(const Snapshot& snapshot, const std::string& trig) {
    EXPECT_TRUE(Isomorphic(Must(snapshot.Collect()), Must(ReadStatements(TriG(trig)))));
    std::set<Term> graphs;
    const auto keep = [&](const Term& name) {
      graphs.insert(name);
      return absl::OkStatus();
    };
    ASSERT_OK(ReadRdf(TriG(trig), {.on_graph = keep}));
    EXPECT_EQ(GraphsOf(snapshot), graphs);
  }
};

TEST_F(StoreUpdateTest, FollowsTheSpecification) {
  const std::string kept = ":a :p 1, 2 . ";
  const std::string graphs = ":g { :a :p 3 } :empty { } ";
  const struct {
    std::string_view update;
    std::string after;
    uint64_t added;
    uint64_t removed;
  } cases[] = {
      {"", kept + graphs, 0, 0},
      {"INSERT DATA { :a :p 1, 4 GRAPH :h { :a :p 1 } }",
       kept + graphs + ":a :p 4 . :h { :a :p 1 }", 2, 0},
      {"INSERT DATA { _:x :q _:x } ; INSERT DATA { [] :q 1 }",
       kept + graphs + "_:x :q _:x . [] :q 1 .", 2, 0},
      {"DELETE DATA { :a :p 1, 3, :unknown GRAPH :unknown { :a :p 2 } }", graphs + ":a :p 2 .", 0,
       1},
      {"DELETE WHERE { GRAPH ?g { ?s ?p ?o } }", kept + ":g { } :empty { }", 0, 1},
      // All deletions come before all insertions, and the counts are net.
      {"DELETE { :a :p ?o } INSERT { :a :p ?n } WHERE { :a :p ?o BIND(?o + 1 AS ?n) }",
       graphs + ":a :p 2, 3 .", 1, 1},
      {"INSERT DATA { :b :p 1 } ; DELETE WHERE { ?s :p 1 }", graphs + ":a :p 2 .", 0, 1},
      {"INSERT { ?o :p 1 . :a ?o 1 . :a :q ?none GRAPH ?o { :a :p 1 } GRAPH ?none { :a :q 1 } } "
       "WHERE { :a :p ?o }",
       kept + graphs, 0, 0},
      {"INSERT { _:x :of ?o ; :text ?t } WHERE { :a :p ?o BIND(CONCAT('n', STR(?o)) AS ?t) }",
       kept + graphs + "[] :of 1 ; :text 'n1' . [] :of 2 ; :text 'n2' .", 4, 0},
      {"INSERT { ?b :is ?o } WHERE { :a :p ?o BIND(BNODE() AS ?b) }",
       kept + graphs + "[] :is 1 . [] :is 2 .", 2, 0},
      {"WITH :g INSERT { :b :p ?o } WHERE { :a :p ?o GRAPH :empty {} }",
       kept + graphs + ":g { :b :p 3 }", 1, 0},
      {"WITH :h INSERT { :b :p ?o } WHERE { :a :p ?o }", kept + graphs, 0, 0},
      {"WITH :h INSERT { :b :p ?o } USING :g WHERE { :a :p ?o }", kept + graphs + ":h { :b :p 3 }",
       1, 0},
      {"INSERT { :b :p ?o } USING NAMED :g WHERE { { :a :p ?o } UNION { GRAPH ?g { :a :p ?o } } }",
       kept + graphs + ":b :p 3 .", 1, 0},
      {"CREATE GRAPH :h ; CREATE SILENT GRAPH :g", kept + graphs + ":h { }", 0, 0},
      {"CLEAR ALL", ":g { } :empty { }", 0, 3},
      {"DROP NAMED", kept, 0, 1},
      {"DROP DEFAULT", graphs, 0, 2},
      {"COPY :empty TO :h", kept + graphs + ":h { }", 0, 0},
      {"MOVE DEFAULT TO :g", ":g { :a :p 1, 2 } :empty { }", 2, 3},
      {"MOVE SILENT :missing TO :g ; COPY SILENT :missing TO :h ; DROP SILENT GRAPH :h",
       kept + graphs, 0, 0},
  };
  for (const auto& [update, after, added, removed] : cases) {
    SCOPED_TRACE(update);
    Transaction transaction = Must(store().Begin());
    const UpdateCounts counts = Must(transaction.Update(update));
    EXPECT_EQ(counts.added, added);
    EXPECT_EQ(counts.removed, removed);
    ExpectContent(Must(transaction.Read()), after);
  }
}

TEST_F(StoreUpdateTest, AFailedRequestLeavesNothing) {
  using absl::StatusCode;
  const std::string too_long(WriteOptions::kDefaultMaxTermBytes / 2 + 1, 'x');
  const struct {
    std::string update;
    StatusCode code;
    std::string_view message;
  } cases[] = {
      {"INSERT DATA { :a :p }", StatusCode::kInvalidArgument, "update:2:21"},
      {"CREATE GRAPH :empty", StatusCode::kAlreadyExists,
       "operation 3: the graph <http://e/empty>"},
      {"DROP GRAPH :a", StatusCode::kNotFound, "no graph <http://e/a>"},
      {"CLEAR GRAPH :missing", StatusCode::kNotFound, "SILENT"},
      {"ADD :missing TO :g", StatusCode::kNotFound, "no graph"},
      {"INSERT DATA { 1 :p 1 }", StatusCode::kInvalidArgument, "subject"},
      {"INSERT DATA { :a :p '" + too_long + too_long + "' }", StatusCode::kInvalidArgument,
       "--max-term-bytes"},
      {"INSERT { :a :p ?y } WHERE { BIND('" + too_long + "' AS ?x) BIND(CONCAT(?x, ?x) AS ?y) }",
       StatusCode::kInvalidArgument, "--max-term-bytes"},
      {"LOAD <file:///data/a.ttl>", StatusCode::kPermissionDenied, "open_document"},
  };
  const StoreInfo before = Info();
  const std::string start = "INSERT DATA { GRAPH :h { :new :p 'new' } } ; CLEAR DEFAULT ;\n";
  for (const auto& [update, code, message] : cases) {
    EXPECT_TRUE(IsError(store().Update(start + update).status(), code, message));
  }
  Transaction transaction = Must(store().Begin());
  ASSERT_OK(transaction.Insert({Ex("a"), Ex("p"), Ex("earlier")}));
  for (const auto& [update, code, message] : cases) {
    EXPECT_TRUE(IsError(transaction.Update(start + update).status(), code, message));
  }
  // One of the terms that were taken back comes again.
  Must(transaction.Update("INSERT DATA { :a :p 'new' }"));
  EXPECT_EQ(Must(transaction.Commit()).number, before.head + 1);
  EXPECT_ERROR(transaction.Update(""), kFailedPrecondition, "has ended");
  ExpectContent(store().Read(), ":a :p 1, 2, :earlier, 'new' . :g { :a :p 3 } :empty { }");
  EXPECT_EQ(Info().terms, before.terms + 2);
  ExpectSound(store());
}

TEST_F(StoreUpdateTest, TakesParametersAndADataset) {
  const PreparedUpdate update = Must(PreparedUpdate::Parse(
      "DELETE WHERE { ?who :says ?old } ; INSERT { ?who :says ?text } WHERE {}",
      {.prefixes = {{"", "http://e/"}}}));
  const Term who = Term::NewBlank();
  for (const Term& text : {Term::Literal("first"), Term::Literal("' } ; DROP ALL #")}) {
    const CommitInfo commit =
        Must(store().Update(update, {.query = {.parameters = {{"who", who}, {"text", text}}}}));
    EXPECT_EQ(commit.added, 1);
    EXPECT_THAT(StatementsOf(store().Read(), {.predicate = Ex("says")}),
                testing::ElementsAre(Statement{who, Ex("says"), text}));
  }
  EXPECT_ERROR(store().Update(update, {.query = {.parameters = {{"whom", who}}}}), kInvalidArgument,
               "\"whom\" is not a variable");

  const std::string_view copy = "INSERT { :b :p ?o } WHERE { :a :p ?o }";
  EXPECT_EQ(Must(store().Update(copy, {.query = {.dataset = Dataset{{Ex("g")}}}})).added, 1);
  EXPECT_EQ(Must(store().Update(copy, {.query = {.union_graph = true}})).added, 2);
}

TEST_F(StoreUpdateTest, NormalisesLikeAnyWrite) {
  Must(
      store().Update("INSERT DATA { GRAPH :e\u0301 { :a :q 'e\u0301'@EN } } ; "
                     "MOVE :e\u0301 TO :\u00e9"));
  EXPECT_THAT(StatementsOf(store().Read(), {.predicate = Ex("q")}),
              testing::ElementsAre(
                  Statement{Ex("a"), Ex("q"), Term::LangString("\u00e9", "en"), Ex("\u00e9")}));
  EXPECT_EQ(Must(store().Update("DELETE DATA { GRAPH :e\u0301 { :a :q 'e\u0301'@En } }")).removed,
            1);
}

TEST_F(StoreUpdateTest, LoadsDocuments) {
  Must(store().Update("DROP ALL ; LOAD :x ; LOAD :x INTO GRAPH :h",
                      Serving("PREFIX my: <http://my/> _:b :p <y> . :own { _:b :p 1 } :bare { }")));
  ExpectContent(store().Read(),
                "_:a :p :y . :h { _:b :p :y } :own { _:a :p 1 . _:b :p 1 } :bare { }");
  EXPECT_EQ(store().Read().prefixes().at("my"), "http://my/");
  Must(store().Update("DROP ALL ; LOAD :x INTO GRAPH :h", Serving("")));
  ExpectContent(store().Read(), ":h { }");
}

TEST_F(StoreUpdateTest, AFailedSilentLoadLeavesNothing) {
  std::string text = "PREFIX my: <http://my/>\n";
  for (int i = 0; i < 5000; ++i) text += fmt::format(":s{} :p 1 . ", i);
  const UpdateOptions broken = Serving(text + "\n:a :p .");
  const StoreInfo before = Info();
  EXPECT_ERROR(store().Update("LOAD :x", broken), kInvalidArgument, "<text>:3:7");
  EXPECT_ERROR(store().Update("LOAD :x", Serving("\n:a :p '" + std::string(20'000, 'x') + "' .")),
               kInvalidArgument, "<text>:2:");
  EXPECT_FALSE(Must(store().Update("LOAD SILENT :x INTO GRAPH :h")).changed);

  Transaction transaction = Must(store().Begin());
  const std::string_view update =
      "CLEAR DEFAULT ; LOAD SILENT :x INTO GRAPH :h ; ADD :g TO DEFAULT";
  EXPECT_EQ(Must(transaction.Update(update, broken)).added, 1);
  Must(transaction.Commit());
  ExpectContent(store().Read(), ":a :p 3 . :g { :a :p 3 } :empty { }");
  EXPECT_EQ(Info().terms, before.terms);
  EXPECT_FALSE(store().Read().prefixes().contains("my"));
  ExpectSound(store());
}

TEST_F(StoreUpdateTest, LocalDocumentTakesOnlyFiles) {
  const TempDir folder;
  const std::filesystem::path file = folder.Write("a b%.ttl", "<#me> <http://e/p> 1 .");
  const std::string iri = formats::FileIri(file);
  Must(store().Update("LOAD <" + iri + ">", {.open_document = LocalDocument}));
  EXPECT_EQ(Must(store().Read().Count({.subject = Term::Iri(iri + "#me")})), 1);
  EXPECT_ERROR(store().Update("LOAD <" + iri + ".nt>", {.open_document = LocalDocument}), kNotFound,
               "cannot open");

  for (const char* name : {"file:/d/a.nt", "FILE://localhost/d/%61.nt#part", "file:///d/a.nt?x"}) {
    EXPECT_EQ(Must(LocalDocument(name)).name, "/d/a.nt");
  }
  for (const char* name : {"file:", "file://", "file:a.nt", "file://other/a.nt", "file:///a%00.nt",
                           "file:///a%4", "file:///a%4z.nt"}) {
    EXPECT_ERROR(LocalDocument(name), kInvalidArgument, "names no file") << name;
  }
  EXPECT_ERROR(LocalDocument("urn:example:a"), kUnimplemented, "not supported");
  EXPECT_ERROR(LocalDocument(""), kUnimplemented, "not supported");
}

TEST_F(StoreUpdateTest, EndsOnAStopOrATimeout) {
  const std::stop_source stop;
  UpdateOptions stopping = {.query = {.stop = stop.get_token()}};
  stopping.open_document = [&](std::string_view) {
    stop.request_stop();
    return TriG(":a :p 9 .");
  };
  const StatementSet before = Stored();
  EXPECT_ERROR(store().Update("CLEAR ALL ; LOAD SILENT :x", stopping), kCancelled, "cancelled");

  std::string endless = "DELETE { :a :p ?v0 } WHERE {";
  for (int i = 0; i < 12; ++i) endless += fmt::format(" VALUES ?v{} {{ 0 1 2 3 4 5 6 7 8 9 }}", i);
  const UpdateOptions brief = {.query = {.timeout = 30ms}};
  Transaction transaction = Must(store().Begin());
  EXPECT_ERROR(transaction.Update(endless + " }", brief), kDeadlineExceeded, "timeout");
  EXPECT_ERROR(store().Update("CLEAR ALL", brief), kDeadlineExceeded, "another writer");
  EXPECT_ERROR(store().Update("CLEAR ALL", stopping), kCancelled, "another writer");
  EXPECT_FALSE(Must(transaction.Commit()).changed);
  EXPECT_EQ(Stored(), before);
}

TEST_F(StoreUpdateTest, HandlesLargeRequestsInTheSmallestBudget) {
  std::string text = "INSERT DATA {";
  for (int i = 0; i < 100'000; ++i) text += fmt::format(" :s{} :n {} .", i, i);
  EXPECT_EQ(Must(store().Update(text + " }")).added, 100'000);
  const CommitInfo commit = Must(store().Update(
      "DELETE { ?s :n ?o } INSERT { ?s :n ?next, [] } WHERE { ?s :n ?o BIND(?o + 1 AS ?next) }"));
  EXPECT_EQ(commit.added, 200'000);
  EXPECT_EQ(commit.removed, 100'000);
  EXPECT_TRUE(Must(store().Read().Contains({Ex("s", 99'999), Ex("n"), Term::Integer(100'000)})));
}

// A store as two sets, with random operations that it both applies and spells.
class UpdateModel {
 public:
  StatementSet statements;
  std::set<Term> graphs;

  // Appends an operation to `text`, and tells whether it succeeds.
  bool Step(std::mt19937& random, std::string& text) {
    const auto any_graph = [&] { return random() % 4 == 0 ? Term() : Ex("g", random() % 3); };
    const Term graph = any_graph();
    const Statement one = {Ex("n", random() % 4), Ex("p"), Ex("n", random() % 4), graph};
    const std::string triple = Statement{one.subject, one.predicate, one.object}.ToString();
    const bool silent = random() % 3 > 0;
    const std::string_view hush = silent ? "SILENT" : "";
    switch (const unsigned kind = random() % 16; kind) {
      case 0:
        text += fmt::format("DELETE DATA {{ {} }}", Within(graph, triple));
        statements.erase(one);
        return true;
      case 1:
        text += fmt::format("DELETE {{ {0} }} INSERT {{ {1} }} WHERE {{ {0} }}",
                            Within(graph, "?s ?p ?o"), Within(graph, "?o ?p ?s"));
        for (const Statement& s : Take(graph)) Add({s.object, s.predicate, s.subject, graph});
        return true;
      case 2:
      case 3:
        text += fmt::format("{} {} {}", kind == 2 ? "CLEAR" : "DROP", hush, Name(graph));
        if (!Exists(graph)) return silent;
        Take(graph);
        if (kind == 3) graphs.erase(graph);
        return true;
      case 4:
        if (graph.empty()) return Step(random, text);
        text += fmt::format("CREATE {} {}", hush, Name(graph));
        return graphs.insert(graph).second || silent;
      case 5:
      case 6:
      case 7: {
        const std::string_view verb = std::array{"ADD", "COPY", "MOVE"}[kind - 5];
        const Term to = any_graph();
        text += fmt::format("{} {} {} TO {}", verb, hush, Name(graph), Name(to));
        if (!Exists(graph)) return silent;
        if (to != graph) Transfer(verb, graph, to);
        return true;
      }
      default:
        text += fmt::format("INSERT DATA {{ {} }}", Within(graph, triple));
        Add(one);
        return true;
    }
  }

  size_t CountMissingFrom(const UpdateModel& other) const {
    return std::ranges::count_if(statements,
                                 [&](const Statement& s) { return !other.statements.contains(s); });
  }

 private:
  static std::string Name(const Term& graph) {
    return graph.empty() ? "DEFAULT" : "GRAPH " + graph.ToString();
  }
  static std::string Within(const Term& graph, const std::string& triple) {
    return graph.empty() ? triple : Name(graph) + " { " + triple + " }";
  }

  bool Exists(const Term& graph) const { return graph.empty() || graphs.contains(graph); }
  void Add(const Statement& statement) {
    statements.insert(statement);
    if (!statement.graph.empty()) graphs.insert(statement.graph);
  }
  std::vector<Statement> Take(const Term& graph) {
    std::vector<Statement> taken;
    std::ranges::copy_if(statements, std::back_inserter(taken),
                         [&](const Statement& s) { return s.graph == graph; });
    for (const Statement& statement : taken) statements.erase(statement);
    return taken;
  }
  void Transfer(std::string_view verb, const Term& from, const Term& to) {
    if (verb != "ADD") Take(to);
    if (!to.empty()) graphs.insert(to);
    for (const Statement& s : Take(from)) {
      Add({s.subject, s.predicate, s.object, to});
      if (verb != "MOVE") Add(s);
    }
    if (verb == "MOVE") graphs.erase(from);
  }
};

TEST_F(StoreUpdateTest, AgreesWithAModel) {
  Must(store().Update("DROP ALL"));
  std::mt19937 random(11);
  UpdateModel model;
  for (int round = 0; round < 30; ++round) {
    Transaction transaction = Must(store().Begin({.sync = false}));
    for (int request = 0; request < 15; ++request) {
      UpdateModel next = model;
      std::string text;
      bool succeeds = true;
      for (unsigned left = 1 + (random() % 5); left > 0; --left, text += " ;\n") {
        succeeds = next.Step(random, text) && succeeds;
      }
      SCOPED_TRACE(text);
      const absl::StatusOr<UpdateCounts> counts = transaction.Update(text);
      ASSERT_EQ(counts.ok(), succeeds) << counts.status();
      if (succeeds) {
        EXPECT_EQ(counts->added, next.CountMissingFrom(model));
        EXPECT_EQ(counts->removed, model.CountMissingFrom(next));
        model = next;
      }
      const Snapshot view = Must(transaction.Read());
      ASSERT_EQ(StatementsOf(view), model.statements);
      ASSERT_EQ(GraphsOf(view), model.graphs);
    }
    Must(transaction.Commit());
    ASSERT_EQ(Stored(), model.statements);
  }
  ExpectSound(store());
}

}  // namespace
}  // namespace tercet::test
