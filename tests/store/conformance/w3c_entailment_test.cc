// The W3C's tests of SPARQL's entailment regimes, and of RDF's semantics.
#include <algorithm>
#include <map>

#include "store/conformance/answer.h"
#include "store/fixture.h"
#include "support/manifest.h"
#include "support/read_statements.h"

namespace tercet::test {
namespace {

#define TERCET_SD "http://www.w3.org/ns/sparql-service-description#"

// Of a value or a list of them, what follows the last slash or hash.
std::set<std::string> LocalNames(const Manifest& manifest, const Term& value) {
  std::set<std::string> names;
  if (value.empty()) return names;
  for (const Term& item : value.is_blank() ? manifest.Items(value) : std::vector{value}) {
    names.emplace(item.value().substr(item.value().find_last_of("/#") + 1));
  }
  names.erase("nil");
  return names;
}

class W3cEntailmentTest : public StoreFixture {
 protected:
  ReasonReport Infer(const Document& document, InferenceProfile profile) {
    Must(store().Reason({}));
    Must(store().Update("CLEAR ALL"));
    Must(store().Load(document));
    return Must(store().Reason({.settings = {profile}}));
  }
};

TEST_F(W3cEntailmentTest, SparqlRegimes) {
  const auto folder = SharedPath("w3c/sparql/sparql11/entailment");
  if (!folder) GTEST_SKIP() << "the W3C suites are missing";
  const Manifest manifest = Must(Manifest::Read(*folder / "manifest.ttl"));
  std::map<InferenceProfile, int> passed;
  for (const Term& entry : manifest.Entries()) {
    const Term action = manifest.Object(entry, TERCET_MF "action");
    const auto regimes =
        LocalNames(manifest, manifest.Object(action, TERCET_SD "entailmentRegime"));
    const auto profiles =
        LocalNames(manifest, manifest.Object(action, TERCET_SD "EntailmentProfile"));
    for (const InferenceProfile profile : {InferenceProfile::kRdfs, InferenceProfile::kOwl2Rl}) {
      // OWL 2 RL's rules are for the RDF-Based Semantics.
      if (profile == InferenceProfile::kRdfs
              ? !regimes.contains("RDFS")
              : !regimes.contains("OWL-RDF-Based") || !profiles.contains("RL")) {
        continue;
      }
      SCOPED_TRACE(fmt::format("{} with {}", entry.value(), ProfileName(profile)));
      Infer(manifest.DocumentOf(manifest.Object(action, TERCET_QT "data")), profile);
      const Term query = manifest.Object(action, TERCET_QT "query");
      const PreparedQuery prepared = Must(PreparedQuery::Parse(
          ReadFile(manifest.PathOf(query)), {.base_iri = std::string(query.value())}));
      const std::string expected =
          ReadFile(manifest.PathOf(manifest.Object(entry, TERCET_MF "result")));
      EXPECT_TRUE(SameAnswer(CollectAnswer(Must(store().Read().Query(prepared))),
                             ParseAnswer(ResultFormat::kXml, expected), {}));
      ++passed[profile];
    }
  }
  EXPECT_EQ(passed[InferenceProfile::kRdfs], 36);
  EXPECT_EQ(passed[InferenceProfile::kOwl2Rl], 28);
}

TEST_F(W3cEntailmentTest, RdfSemantics) {
  const auto folder = SharedPath("w3c/rdf/rdf11/rdf-mt");
  if (!folder) GTEST_SKIP() << "the W3C suites are missing";
  const Manifest manifest = Must(Manifest::Read(*folder / "manifest.ttl"));
  int count = 0;
  for (const Term& entry : manifest.Entries()) {
    if (manifest.Object(entry, TERCET_MF "entailmentRegime").value() != "RDFS") continue;
    const std::string_view name = entry.value().substr(entry.value().rfind('#') + 1);
    // It is for a reasoner that knows the values of rdf:XMLLiteral, which RDFS does not require.
    if (name == "rdfs-entailment-test001") continue;
    // It is for a reasoner that does not know xsd:integer. Its twin, -2, is for one that does.
    if (name == "datatypes-non-well-formed-literal-1") continue;
    SCOPED_TRACE(name);
    const ReasonReport report = Infer(
        manifest.DocumentOf(manifest.Object(entry, TERCET_MF "action")), InferenceProfile::kRdfs);
    const Term result = manifest.Object(entry, TERCET_MF "result");
    // The result is "false", or a graph whose blank nodes may stand for anything.
    bool entails = !report.contradictions.empty();
    if (!result.is_literal()) {
      std::string pattern;
      for (const Statement& triple : Must(ReadStatements(manifest.DocumentOf(result)))) {
        pattern += triple.ToString() + '\n';
      }
      entails = entails || Must(Must(store().Read().Query("ASK { " + pattern + " }")).Boolean());
    }
    EXPECT_EQ(entails, manifest.TypeName(entry) == "PositiveEntailmentTest");
    ++count;
  }
  EXPECT_EQ(count, 22);
}

#undef TERCET_SD

}  // namespace
}  // namespace tercet::test
