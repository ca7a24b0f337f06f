#include "source/inline_id.h"

#include <random>

#include "rdf/vocabulary.h"
#include "support/testing.h"

namespace tercet::source {
namespace {

Term Xsd(std::string_view text, std::string_view type) {
  return Term::Literal(text, std::string(rdf::kXsd) + std::string(type));
}

TEST(InlineIdTest, HasTheDocumentedBits) {
  struct Case {
    std::string text;
    std::string_view type;
    uint64_t bits;
  };
  const Case cases[] = {
      {"0", "integer", 0x4000'0000'0000'0000},
      {"42", "integer", 0x4000'0000'0000'002A},
      {"-1", "integer", 0x4FFF'FFFF'FFFF'FFFF},
      {"576460752303423487", "integer", 0x47FF'FFFF'FFFF'FFFF},
      {"-576460752303423488", "integer", 0x4800'0000'0000'0000},
      {"1.50", "decimal", 0x5002'0000'0000'0096},
      {"1.5", "decimal", 0x5001'0000'0000'000F},
      {"-0.05", "decimal", 0x5802'0000'0000'0005},
      {"-0.0", "decimal", 0x5801'0000'0000'0000},
      {"281474976710655", "decimal", 0x5000'FFFF'FFFF'FFFF},
      {"0." + std::string(2046, '0') + "1", "decimal", 0x57FF'0000'0000'0001},
      {"1970-01-01T00:00:00Z", "dateTime", 0x6000'0000'0000'0000},
      {"1970-01-01T00:00:00.01Z", "dateTime", 0x6000'0000'0000'000A},
      {"2024-01-15T10:30:00Z", "dateTime", 0x6000'0000'0000'0000 + 1'705'314'600'000},
      {"9999-12-31T23:59:59.999Z", "dateTime", 0x6000'0000'0000'0000 + 253'402'300'799'999},
      {"2000-02-29", "date", 0x7000'0000'0000'0000 + 11'016},
      {"false", "boolean", 0x8000'0000'0000'0000},
      {"true", "boolean", 0x8000'0000'0000'0001},
  };
  for (const Case& c : cases) {
    SCOPED_TRACE(c.text);
    EXPECT_EQ(EncodeInline(Xsd(c.text, c.type)).value_or(TermId()).bits(), c.bits);
    EXPECT_EQ(DecodeInline(TermId(c.bits)), Xsd(c.text, c.type));
  }
}

TEST(InlineIdTest, LeavesOtherSpellingsToTheDictionaryUnderATagOfTheirOwn) {
  struct Case {
    std::string_view type;
    IdTag tag;
    std::vector<std::string> texts;
  };
  const Case cases[] = {
      {"integer",
       IdTag::kStoredNumber,
       {"042", "+1", "-0", "", "-", " 1", "1.0", "576460752303423488", "-576460752303423489",
        "18446744073709551617"}},
      {"short", IdTag::kStoredNumber, {"42"}},
      {"double", IdTag::kStoredNumber, {"1.0E0"}},
      {"decimal",
       IdTag::kStoredNumber,
       {".5", "1.", "01.5", "+1.5", "1.2.3", "", "281474976710656", "28147497671065.60",
        "0." + std::string(2048, '0')}},
      {"dateTime",
       IdTag::kStoredTime,
       {"2024-01-15T10:30:00+02:00", "2024-01-15T10:30:00+00:00", "2024-01-15T10:30:00",
        "1952-01-15T10:30:00Z", "1969-12-31T23:59:59.999Z", "2024-01-15T24:00:00Z",
        "2024-01-15T10:30:60Z", "2024-01-15T10:30:00.50Z", "2024-01-15T10:30:00.Z",
        "2024-01-15T10:30:00.0001Z", "2023-02-29T00:00:00Z", "10000-01-01T00:00:00Z"}},
      {"date", IdTag::kStoredTime, {"1952-03-11", "2024-01-15Z", "2100-02-29", "2024-00-10"}},
      {"boolean", IdTag::kLiteral, {"1", "0", "TRUE"}},
      {"string", IdTag::kLiteral, {"42"}},
  };
  for (const Case& c : cases) {
    for (const std::string& text : c.texts) {
      SCOPED_TRACE(text);
      EXPECT_FALSE(EncodeInline(Xsd(text, c.type)).has_value());
      EXPECT_EQ(StoredTag(Xsd(text, c.type)), c.tag);
    }
  }
}

TermId RandomBits(std::mt19937_64& random) {
  return {static_cast<IdTag>(random() % 16), random() >> (random() % 64)};
}

TEST(InlineIdTest, AnyBitsThatDecodeEncodeToThemselves) {
  std::mt19937_64 random(1);
  std::set<IdTag> decoded_tags;
  for (int i = 0; i < 100'000; ++i) {
    const TermId id = RandomBits(random);
    const std::optional<Term> term = DecodeInline(id);
    if (!term) continue;
    decoded_tags.insert(id.tag());
    ASSERT_TRUE(EncodeInline(*term) == id) << *term;
  }
  EXPECT_THAT(decoded_tags, testing::ElementsAre(IdTag::kInteger, IdTag::kDecimal, IdTag::kDateTime,
                                                 IdTag::kDate, IdTag::kBoolean));
}

TEST(InlineIdTest, AnyTextThatEncodesDecodesToItself) {
  constexpr std::string_view kCharacters = "00012345699+-.:TZe \xFF";
  std::mt19937_64 random(2);
  int encoded = 0;
  for (int i = 0; i < 200'000; ++i) {
    const std::optional<Term> seed = DecodeInline(RandomBits(random));
    if (!seed) continue;
    std::string text(seed->value());
    text.replace(random() % (text.size() + 1), random() % 2, random() % 3,
                 kCharacters[random() % kCharacters.size()]);
    const Term term = Term::Literal(text, seed->datatype());
    const std::optional<TermId> id = EncodeInline(term);
    if (!id) continue;
    ++encoded;
    ASSERT_EQ(DecodeInline(*id), term);
  }
  EXPECT_GT(encoded, 5000);
}

}  // namespace
}  // namespace tercet::source
