#include "tercet/term.h"

#include <limits>
#include <set>

#include "rdf/blank_scope.h"
#include "rdf/characters.h"
#include "rdf/number_text.h"
#include "rdf/term_text.h"
#include "rdf/vocabulary.h"
#include "support/testing.h"

namespace tercet::rdf {
namespace {

TEST(TermTest, GivesBackItsParts) {
  const std::string long_datatype = "x:" + std::string(300, 't');
  struct Case {
    Term term;
    Term::Kind kind;
    std::string_view value, datatype, language;
  };
  const Case cases[] = {
      {Term(), Term::Kind::kNone, "", "", ""},
      {Term::Iri("x:a"), Term::Kind::kIri, "x:a", "", ""},
      {Term::Blank("b"), Term::Kind::kBlank, "b", "", ""},
      {Term::Literal(""), Term::Kind::kLiteral, "", TERCET_XSD "string", ""},
      {Term::LangString("chat", "fr-CA"), Term::Kind::kLiteral, "chat", kRdfLangString, "fr-CA"},
      {Term::Literal("v", long_datatype), Term::Kind::kLiteral, "v", long_datatype, ""},
      {Term::Integer(-7), Term::Kind::kLiteral, "-7", TERCET_XSD "integer", ""},
      {Term::Boolean(true), Term::Kind::kLiteral, "true", TERCET_XSD "boolean", ""},
      {Term::Double(150), Term::Kind::kLiteral, "1.5E2", TERCET_XSD "double", ""},
  };
  for (const Case& c : cases) {
    SCOPED_TRACE(c.term);
    EXPECT_EQ(c.term.kind(), c.kind);
    EXPECT_EQ(c.term.value(), c.value);
    EXPECT_EQ(c.term.datatype(), c.datatype);
    EXPECT_EQ(c.term.language(), c.language);
  }
}

TEST(TermTest, IsEqualWhenSpelledAlike) {
  EXPECT_EQ(Term::Literal("a"), Term::Literal("a", TERCET_XSD "string"));
  EXPECT_EQ(Term::Integer(1), Term::Literal("1", TERCET_XSD "integer"));
  EXPECT_NE(Term::Integer(1), Term::Literal("01", TERCET_XSD "integer"));
  EXPECT_NE(Term::Iri("x:a"), Term::Literal("x:a"));
  EXPECT_NE(Term::LangString("bc", "a"), Term::LangString("c", "ab"));
}

TEST(TermCodeTest, EachCodedDatatypeLeadsBackToItsCode) {
  for (int byte = 0; byte < 256; ++byte) {
    const auto code = static_cast<TermCode>(byte);
    if (DatatypeOfCode(code).empty() || code == TermCode::kLangString) continue;
    EXPECT_EQ(CodeOfDatatype(DatatypeOfCode(code)), code);
    EXPECT_TRUE(IsLiteral(code));
  }
  EXPECT_EQ(CodeOfDatatype(kRdfLangString), TermCode::kTyped);
  EXPECT_EQ(CodeOfDatatype(TERCET_XSD "integers"), TermCode::kTyped);
}

TEST(TermTextTest, EscapesWhatWouldBreakAToken) {
  EXPECT_EQ(Term::Literal(std::string_view("\"\\\n\r\t\b\f\0\x7F'é", 12)).ToString(),
            R"("\"\\\n\r\t\b\f\u0000\u007F'é")");
  EXPECT_EQ(Term::Iri("x:a> <é").ToString(), R"(<x:a\u003E\u0020\u003Cé>)");
  Statement statement = {Term::Blank("s"), Term::Iri("x:p"), Term::LangString("o", "en")};
  EXPECT_EQ(statement.ToString(), R"(_:s <x:p> "o"@en .)");
  statement.object = Term::Literal("o", "x:t");
  statement.graph = Term::Iri("x:g");
  EXPECT_EQ(statement.ToString(), R"(_:s <x:p> "o"^^<x:t> <x:g> .)");
  EXPECT_LT(Describe(Term::Literal(std::string(1000, 'x'))).size(), 100U);
}

TEST(NumberTextTest, IsCanonicalAndShortest) {
  using Limits = std::numeric_limits<double>;
  constexpr std::pair<double, std::string_view> kCases[] = {
      {0.0, "0.0E0"},
      {-0.0, "-0.0E0"},
      {0.1, "1.0E-1"},
      {1e100, "1.0E100"},
      {Limits::lowest(), "-1.7976931348623157E308"},
      {Limits::denorm_min(), "5.0E-324"},
      {-Limits::infinity(), "-INF"},
      {Limits::quiet_NaN(), "NaN"},
  };
  for (const auto& [value, text] : kCases) EXPECT_EQ(CanonicalDouble(value), text);
  EXPECT_EQ(CanonicalFloat(0.1F), "1.0E-1");
}

TEST(BlankScopeTest, KeepsLabelsAndDocumentsApart) {
  const BlankScope scopes[2];
  const std::string labels[] = {
      "a", "A", "", "not a label", std::string(99, 'x'), std::string(100, 'x')};
  std::set<Term> terms = {Term::NewBlank(), Term::NewBlank()};
  std::string scratch;
  for (const BlankScope& scope : scopes) {
    for (const std::string& label : labels) {
      const Term term = scope.Relabel(label, scratch).ToTerm();
      EXPECT_TRUE(term.is_blank() && IsBlankLabel(term.value())) << term;
      EXPECT_EQ(scope.Relabel(label, scratch).ToTerm(), term);
      terms.insert(term);
    }
  }
  EXPECT_EQ(terms.size(), 2 + 2 * std::size(labels));
}

TEST(BlankScopeTest, LabelsDoNotGrowOverReloads) {
  Term term = Term::Blank("a");
  std::string scratch;
  for (int i = 0; i < 10; ++i) term = BlankScope().Relabel(term.value(), scratch).ToTerm();
  EXPECT_LE(term.value().size(), 50U);
}

}  // namespace
}  // namespace tercet::rdf
