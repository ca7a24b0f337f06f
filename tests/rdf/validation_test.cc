#include "rdf/validation.h"

#include "rdf/characters.h"
#include "support/testing.h"

namespace tercet::rdf {
namespace {

TEST(CharactersTest, FollowTheGrammars) {
  struct Rule {
    bool (*test)(std::string_view);
    std::vector<std::string_view> good, bad;
  };
  const Rule rules[] = {
      {IsBlankLabel, {"0", "_", "a..b", "é·-"}, {"", "-a", "a.", ".a", "a:b", "·", "a\xFF"}},
      {IsPrefixName, {"", "a.b", "é1"}, {"_a", "1", "a.", "a×"}},
      {IsLanguageTag, {"en", "es-a", "DE-1996"}, {"", "1", "e1", "en-", "-en", "en--a", "en_US"}},
      {HasScheme, {"a:", "a+b-1.c:d"}, {"", "a", ":a", "1a:b", "a/b:c", "é:a"}},
  };
  for (const Rule& rule : rules) {
    for (const std::string_view text : rule.good) EXPECT_TRUE(rule.test(text)) << text;
    for (const std::string_view text : rule.bad) EXPECT_FALSE(rule.test(text)) << text;
  }
}

TEST(CheckTermTest, SaysWhatIsWrong) {
  const std::pair<Term, std::string_view> cases[] = {
      {Term(), "empty"},
      {Term::Iri(""), "relative"},
      {Term::Iri("x:a b"), "write it as %20"},
      {Term::Iri(std::string_view("x:\0", 3)), "U+0000"},
      {Term::Iri("x:\xC3"), "UTF-8"},
      {Term::Literal("\xED\xA0\x80"), "UTF-8"},
      {Term::Literal("v", "type"), "relative"},
      {Term::Literal("v", "x:\xFF"), "UTF-8"},
      {Term::Blank("a b"), "not a blank node label"},
      {Term::LangString("v", ""), "not a language tag"},
  };
  for (const auto& [term, message] : cases)
    EXPECT_ERROR(CheckTerm(term), kInvalidArgument, message);
  EXPECT_OK(CheckTerm(Term::Literal(std::string_view("\0", 1))));
  EXPECT_OK(CheckTerm(Term::Iri("x:é")));
}

TEST(CheckTermTest, LimitsEachPartOnItsOwn) {
  EXPECT_OK(CheckTermSize(Term::Literal("1234", "x:34"), 4));
  EXPECT_ERROR(CheckTermSize(Term::Literal("12345"), 4), kInvalidArgument, "--max-term-bytes");
  EXPECT_ERROR(CheckTermSize(Term::Literal("1", "x:345"), 4), kInvalidArgument, "has 5 bytes");
}

TEST(CheckTermTest, KnowsWhatEachPositionTakes) {
  const Term iri = Term::Iri("x:a");
  const Term blank = Term::Blank("b");
  const Term text = Term::Literal("c");
  EXPECT_OK(CheckPositions({blank, iri, text, blank}));
  EXPECT_ERROR(CheckPositions({text, iri, iri}), kInvalidArgument, "subject");
  EXPECT_ERROR(CheckPositions({iri, blank, iri}), kInvalidArgument, "predicate");
  EXPECT_ERROR(CheckPositions({iri, iri, {}}), kInvalidArgument, "object");
  EXPECT_ERROR(CheckPositions({iri, iri, iri, text}), kInvalidArgument, "graph");
}

TEST(NormaliseTest, ComposesTextAndLowersTags) {
  struct Case {
    Term given, stored;
    bool text_changed;
  };
  const Case cases[] = {
      {Term::Literal("e\u0301"), Term::Literal("\u00E9"), true},
      {Term::Iri("x:\u212B"), Term::Iri("x:\u00C5"), true},
      {Term::Literal("v", "x:e\u0301"), Term::Literal("v", "x:\u00E9"), true},
      {Term::LangString("e\u0301", "FR"), Term::LangString("\u00E9", "fr"), true},
      {Term::LangString("\u00E9", "en-GB"), Term::LangString("\u00E9", "en-gb"), false},
      {Term::Literal("\uFB01"), Term::Literal("\uFB01"), false},
      {Term::Blank("e\u0301"), Term::Blank("e\u0301"), false},
      {Term::Literal("e\u0301\xFF"), Term::Literal("e\u0301\xFF"), false},
  };
  std::string scratch;
  for (const Case& c : cases) {
    const Normalised normalised = Normalise(c.given, /*to_nfc=*/true, scratch);
    EXPECT_EQ(normalised.term.ToTerm(), c.stored);
    EXPECT_EQ(normalised.text_changed, c.text_changed) << c.given;
  }
  EXPECT_EQ(Normalise(Term::LangString("e\u0301", "FR"), /*to_nfc=*/false, scratch).term.ToTerm(),
            Term::LangString("e\u0301", "fr"));
}

TEST(TermRulesTest, CheckAgainAfterNormalising) {
  constexpr TermRules kRules = {.to_nfc = true, .max_bytes = 5};
  std::string scratch;
  EXPECT_OK(kRules.Admit(Term::Literal("e\u0301"), scratch));
  EXPECT_ERROR(kRules.Admit(Term::Literal("\u0958"), scratch), kInvalidArgument, "has 6 bytes");
  EXPECT_ERROR(kRules.Admit(Term::Iri("x:\u1FEF"), scratch), kInvalidArgument,
               "after normalisation");
}

}  // namespace
}  // namespace tercet::rdf
