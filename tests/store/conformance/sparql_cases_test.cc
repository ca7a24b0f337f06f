// Rules that other engines have got wrong. The answers in sparql-cases.json are model-labelled, and
// each was confirmed by Oxigraph or rdflib.
#include <nlohmann/json.hpp>

#include "store/conformance/answer.h"
#include "store/source_store.h"
#include "support/read_statements.h"

namespace tercet::test {
namespace {

Answer ExpectedOfCase(const nlohmann::json& expect) {
  if (expect.is_boolean()) return {.boolean = expect.get<bool>()};
  Answer answer;
  for (const nlohmann::json& bindings : expect) {
    Answer::Row& row = answer.rows.emplace_back();
    for (const auto& [name, term] : bindings.items()) {
      row[name] = Must(Term::Parse(term.get<std::string>()));
    }
  }
  return answer;
}

void RunSparqlCase(SourceStore& source, const nlohmann::json& item) {
  source.Fill(Must(ReadStatements(Document::Text(item.at("data"), Format::kTurtle))), {});
  const Store& store = source.store();
  Answer actual = CollectAnswer(Must(store.Read().Query(item.at("query").get<std::string>())));
  actual.variables.clear();  // The cases list only rows.
  EXPECT_TRUE(SameAnswer(actual, ExpectedOfCase(item.at("expect")),
                         {.ordered = item.at("ordered").get<bool>()}))
      << item.at("why");
}

TEST(SparqlCasesTest, AnswersEveryCase) {
  const nlohmann::json cases = nlohmann::json::parse(
      ReadFile(std::filesystem::path(TERCET_TESTS_DIR) / "store/conformance/sparql-cases.json"));
  EXPECT_EQ(cases.size(), 12);
  for (const SourceKind kind : kSourceKinds) {
    SCOPED_TRACE(SourceName(kind));
    SourceStore source(kind);
    for (const nlohmann::json& item : cases) {
      SCOPED_TRACE(item.at("name").get<std::string>());
      EXPECT_NO_THROW(RunSparqlCase(source, item));
    }
  }
}

}  // namespace
}  // namespace tercet::test
