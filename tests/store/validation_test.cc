// The rules for terms, on every path by which one can enter a store.
#include "rdf/vocabulary.h"
#include "store/fixture.h"

namespace tercet::test {
namespace {

enum class WritePath : uint8_t { kInsert, kEncode, kLargeBatch, kLoad };

class ValidationTest : public StoreFixture, public testing::WithParamInterface<WritePath> {
 protected:
  absl::Status Write(std::vector<Statement> statements, const WriteOptions& options = {}) {
    if (GetParam() == WritePath::kLoad) {
      std::string text;
      for (const Statement& statement : statements) text += statement.ToString() + "\n";
      return store().Load(Document::Text(text, Format::kNQuads), {options}).status();
    }
    if (GetParam() == WritePath::kEncode) {
      Transaction transaction = Must(store().Begin(options));
      for (const Statement& s : statements) {
        const auto ids = transaction.Encode(std::array{s.subject, s.predicate, s.object});
        if (!ids.ok()) return ids.status();
        EXPECT_OK(transaction.InsertIds({(*ids)[0], (*ids)[1], (*ids)[2]}));
      }
      return transaction.Commit().status();
    }
    if (GetParam() == WritePath::kLargeBatch) statements.resize(50'000, statements.front());
    return store().Insert(statements, options).status();
  }
};

TEST_P(ValidationTest, RefusesBadTermsAndStoresNothing) {
  const std::pair<Term, std::string_view> cases[] = {
      {Term::Literal(std::string(16'385, 'x')), "--max-term-bytes"},
      {Ex(std::string(16'384, 'x')), "--max-term-bytes"},
      {Ex(std::string_view("a\0b", 3)), "write it as %00"},
      {Term::Literal("caf\xE9"), "UTF-8"},
      {Term::Literal("\xED\xA0\x80"), "UTF-8"},
      {Term::Iri("relative"), "relative"},
  };
  for (const auto& [term, message] : cases) {
    EXPECT_ERROR(Write({WithObject(Ex("good")), WithObject(term)}), kInvalidArgument, message);
  }
  EXPECT_EQ(Info().terms, 0U);
  EXPECT_EQ(Info().head, 0U);
}

TEST_P(ValidationTest, TakesLongTermsUpToTheLimitAndReadsThemWithoutOne) {
  const Statement fits = WithObject(Term::Literal(std::string(16'384, 'x')));
  const Statement longer = WithObject(Term::Literal(std::string(300'000, 'x')));
  ASSERT_OK(Write({WithObject(Ex("o")), fits}));
  ASSERT_OK(Write({WithObject(Ex("o")), longer}, {.max_term_bytes = 300'000}));
  Reopen();
  EXPECT_TRUE(Stored() == StatementSet({WithObject(Ex("o")), fits, longer}));
  EXPECT_EQ(Must(store().Erase(longer)).removed, 1U);
  EXPECT_ERROR(store().Begin({.max_term_bytes = (64 << 20) + 1}), kInvalidArgument, "67108864");
}

TEST_P(ValidationTest, NormalisesTextAndLanguageTags) {
  const Statement written = {Ex("e\u0301"), Ex("p"), Term::LangString("e\u0301", "fr-CA")};
  const Statement stored = {Ex("\u00E9"), Ex("p"), Term::LangString("\u00E9", "fr-ca")};
  ASSERT_OK(Write({stored, written}));
  EXPECT_EQ(Stored(), StatementSet{stored});
  EXPECT_EQ(StatementsOf(store().Read(), {.object = written.object}), StatementSet{stored});
  EXPECT_EQ(Must(store().Erase(written)).removed, 1U);
}

TEST_P(ValidationTest, PreservesTextInAStoreMadeSo) {
  Reopen({.unicode = Unicode::kPreserve});
  Reopen();
  const Statement composed = WithObject(Term::LangString("\u00E9", "fr"));
  ASSERT_OK(Write({composed, WithObject(Term::LangString("e\u0301", "FR"))}));
  EXPECT_EQ(Stored(), StatementSet({composed, WithObject(Term::LangString("e\u0301", "fr"))}));
  EXPECT_EQ(Must(store().Read().Count({.object = Term::LangString("e\u0301", "Fr")})), 1U);
  ExpectSound(store());
}

TEST_P(ValidationTest, GivesOddLiteralsBackAsWritten) {
  const std::vector<Statement> statements = {
      WithObject(Term::Integer(42)),
      WithObject(Term::Literal("042", TERCET_XSD "integer")),
      WithObject(Term::Literal("42", TERCET_XSD "short")),
      WithObject(Term::Literal("many", TERCET_XSD "integer")),
      WithObject(Term::Literal("1.5", TERCET_XSD "decimal")),
      WithObject(Term::Literal("1.50", TERCET_XSD "decimal")),
      WithObject(Term::Literal("2024-01-15T10:30:00Z", TERCET_XSD "dateTime")),
      WithObject(Term::Literal("2024-01-15T12:30:00+02:00", TERCET_XSD "dateTime")),
      WithObject(Term::Literal("1952-03-11", TERCET_XSD "date")),
      WithObject(Term::Literal(std::string_view("a\0b", 3))),
      WithObject(Term::Literal("", "http://e/type")),
  };
  ASSERT_OK(Write(statements));
  Reopen();
  EXPECT_EQ(Stored(), StatementSet(statements.begin(), statements.end()));
  // Four of the objects are inline.
  EXPECT_EQ(Info().terms, 2 + statements.size() - 4);
  ExpectSound(store());
}

INSTANTIATE_TEST_SUITE_P(Paths, ValidationTest,
                         testing::Values(WritePath::kInsert, WritePath::kEncode,
                                         WritePath::kLargeBatch, WritePath::kLoad));

class RefusalTest : public StoreFixture {};

TEST_F(RefusalTest, LeavesTheTransactionAsItWas) {
  Transaction transaction = Must(store().Begin());
  const Term text = Term::Literal("text");
  for (const Statement& bad :
       {Statement{text, Ex("p"), text}, Statement{Ex("s"), Term::Blank("b"), text},
        Statement{Ex("s"), Ex("p"), {}}, Statement{Ex("s"), Ex("p"), text, text},
        WithObject(Term::LangString("text", "not a tag")), WithObject(Term::Blank("a b"))}) {
    EXPECT_ERROR(transaction.Insert(std::array{WithObject(Ex("dropped")), bad}), kInvalidArgument,
                 "statement 2: ");
  }
  ASSERT_OK(transaction.Insert(WithObject(text)));
  ASSERT_OK(transaction.Commit());
  EXPECT_EQ(Stored(), StatementSet{WithObject(text)});
  EXPECT_EQ(Info().terms, 3U);
}

}  // namespace
}  // namespace tercet::test
