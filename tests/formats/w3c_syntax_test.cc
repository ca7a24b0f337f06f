#include "support/isomorphism.h"
#include "support/manifest.h"
#include "support/read_statements.h"
#include "support/testing.h"

namespace tercet::test {
namespace {

testing::AssertionResult PassesSyntaxTest(const Manifest& manifest, const Term& entry,
                                          Format format) {
  Document document = manifest.DocumentOf(manifest.Object(entry, TERCET_MF "action"));
  document.format = format;
  const absl::StatusOr<std::vector<Statement>> actual = ReadStatements(document);
  const std::string type = manifest.TypeName(entry);
  if (type.ends_with("NegativeSyntax")) {
    return IsError(actual.status(), absl::StatusCode::kInvalidArgument, document.name + ":");
  }
  if (!actual.ok() || type.ends_with("PositiveSyntax")) return IsOk(actual.status());
  if (!type.ends_with("Eval")) return testing::AssertionFailure() << "unknown type " << type;
  const absl::StatusOr<std::vector<Statement>> expected =
      ReadStatements(manifest.DocumentOf(manifest.Object(entry, TERCET_MF "result")));
  return expected.ok() ? Isomorphic(*actual, *expected) : IsOk(expected.status());
}

TEST(W3cSyntaxTest, PassesEveryTestOfTheFiveSuites) {
  const std::optional<std::filesystem::path> suites = SharedPath("w3c/rdf/rdf11");
  if (!suites) GTEST_SKIP() << "the W3C suites are not in the shared folder";
  constexpr std::pair<std::string_view, Format> kSuites[] = {
      {"rdf-n-triples", Format::kNTriples}, {"rdf-n-quads", Format::kNQuads},
      {"rdf-turtle", Format::kTurtle},      {"rdf-trig", Format::kTriG},
      {"rdf-xml", Format::kRdfXml},
  };
  int passed = 0;
  for (const auto& [folder, format] : kSuites) {
    ASSERT_OK_AND_ASSIGN(const Manifest manifest,
                         Manifest::Read(*suites / folder / "manifest.ttl"));
    for (const Term& entry : manifest.Entries()) {
      const testing::AssertionResult result = PassesSyntaxTest(manifest, entry, format);
      EXPECT_TRUE(result) << entry;
      if (result) ++passed;
    }
  }
  EXPECT_EQ(passed, 992);
}

}  // namespace
}  // namespace tercet::test
