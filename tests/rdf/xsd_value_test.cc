#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "rdf/date_time.h"
#include "rdf/number.h"
#include "rdf/vocabulary.h"
#include "tercet/term.h"

namespace tercet::rdf {
namespace {

Decimal DecimalOf(const std::string& text) { return Decimal::Parse(text).value(); }

// Of up to 60 digits, so that both representations and the border between them come up.
Decimal RandomDecimal(std::mt19937_64& random) {
  std::string text(1 + (random() % 60), '0');
  const bool nines = random() % 4 == 0;
  for (char& digit : text) digit = nines ? '9' : static_cast<char>('0' + (random() % 10));
  text.insert(random() % (text.size() + 1), ".");
  return DecimalOf(random() % 2 == 0 ? "-" + text : text);
}

TEST(DecimalTest, AgreesWithIntegerArithmetic) {
  std::mt19937_64 random(1);
  // A factor that takes the same sums through the big representation.
  const Decimal big = DecimalOf("1" + std::string(45, '0'));
  for (int i = 0; i < 2000; ++i) {
    const int64_t x = static_cast<int64_t>(random()) >> (34 + random() % 30);
    const int64_t y = static_cast<int64_t>(random()) >> (34 + random() % 30);
    SCOPED_TRACE(std::to_string(x) + " " + std::to_string(y));
    const Decimal a(x, 1);
    const Decimal b(y, 3);
    EXPECT_EQ(a.Plus(b)->ToString(), Decimal((x * 100) + y, 3).ToString());
    EXPECT_EQ(a.Times(b)->ToString(), Decimal(Int128{x} * y, 4).ToString());
    EXPECT_EQ(a.Compare(b) <=> 0, x * 100 <=> y);
    EXPECT_EQ(a.Truncated().ToInt64(), x / 10);
    EXPECT_EQ(a.Floor()->ToInt64(), std::floor(static_cast<double>(x) / 10));
    EXPECT_EQ(a.Times(big)->Plus(*b.Times(big))->ToString(), a.Plus(b)->Times(big)->ToString());
    EXPECT_EQ(a.Times(big)->Compare(*b.Times(big)) <=> 0, x * 100 <=> y);
  }
}

TEST(DecimalTest, ObeysTheLawsOfArithmetic) {
  std::mt19937_64 random(2);
  const auto size_of = [](const Decimal& x) { return x.sign() < 0 ? x.Negated() : x; };
  for (int i = 0; i < 2000; ++i) {
    const Decimal a = RandomDecimal(random);
    const Decimal b = RandomDecimal(random);
    const Decimal c = RandomDecimal(random);
    SCOPED_TRACE(a.ToString() + " " + b.ToString() + " " + c.ToString());
    EXPECT_EQ(a.Plus(b)->Plus(b.Negated())->ToString(), a.ToString());
    EXPECT_EQ(a.Plus(b)->Times(c)->ToString(), a.Times(c)->Plus(*b.Times(c))->ToString());
    EXPECT_EQ(a.Compare(b) <=> 0, a.Plus(b.Negated())->sign() <=> 0);
    EXPECT_EQ(a.ToDouble(), std::stod(a.ToString()));
    EXPECT_LE(a.Floor()->Compare(a), 0);
    EXPECT_GT(a.Floor()->Plus(Decimal(1))->Compare(a), 0);
    if (a.sign() == 0 || b.sign() == 0) continue;
    // A quotient falls short by less than 10^-18, and by less than one part in 10^17.
    const Decimal lost = *size_of(a).Plus(size_of(*a.DividedBy(b)->Times(b)).Negated());
    EXPECT_GE(lost.sign(), 0);
    EXPECT_LT(lost.Compare(*size_of(b).Times(Decimal(1, 18))), 0);
    EXPECT_LT(lost.Compare(*size_of(a).Times(Decimal(1, 17))), 0);
  }
}

TEST(DecimalTest, HoldsEveryDouble) {
  for (const double value : {0.0, -0.1, 5e-324, 1.7976931348623157e308, -2.2250738585072014e-308}) {
    EXPECT_EQ(Decimal::Exactly(value).ToDouble(), value);
  }
  EXPECT_EQ(Decimal::Exactly(0x1p-20).ToString(), "0.00000095367431640625");
}

TEST(DecimalTest, StopsAtItsLimit) {
  const std::string nines(Decimal::kMaxDigits, '9');
  EXPECT_TRUE(Decimal::Parse("00" + nines + "." + nines + "00"));
  EXPECT_FALSE(Decimal::Parse("1" + nines));
  EXPECT_FALSE(Decimal::Parse(".1" + nines));
  EXPECT_FALSE(DecimalOf(nines).Plus(Decimal(1)));
  EXPECT_FALSE(Decimal(1, Decimal::kMaxDigits).Times(Decimal(1, 1)));
  EXPECT_FALSE(Decimal(1).DividedBy(Decimal()));
}

TEST(NumberTest, ReadsOnlyXsdLexicalForms) {
  struct Case {
    TermCode code;
    std::vector<std::string_view> valid;
    std::vector<std::string_view> invalid;
  };
  const Case cases[] = {
      {TermCode::kInteger, {"0", "-0", "+007"}, {"", "-", "1.", "1e0", " 1", "+-1"}},
      {TermCode::kDecimal, {"1.", ".5", "-0.0"}, {".", "1.2.3", "1e0", "INF"}},
      {TermCode::kDouble,
       {"1", "1.e5", "+.5E-3", "+INF", "NaN", "1e999"},
       {"", ".", "1e", "inf", "-NaN", "--1", "0x1", "1 "}},
      {TermCode::kByte, {"-128", "127"}, {"-129", "128"}},
      {TermCode::kUnsignedLong, {"18446744073709551615"}, {"18446744073709551616", "-1"}},
      {TermCode::kNegativeInteger, {"-1"}, {"-0"}},
      {TermCode::kString, {}, {"1"}},
  };
  for (const Case& c : cases) {
    for (const std::string_view text : c.valid) EXPECT_TRUE(Number::Parse(c.code, text)) << text;
    for (const std::string_view text : c.invalid) EXPECT_FALSE(Number::Parse(c.code, text)) << text;
  }
}

TEST(DateTimeTest, ReadsAndWrites) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"2000-02-29T01:02:03.0450000-00:00", "2000-02-29T01:02:03.045Z"},
      {"-0001-12-31T24:00:00+14:00", "0000-01-01T00:00:00+14:00"},
      {"-999999999999999-01-01T00:00:00.00000001", "-999999999999999-01-01T00:00:00.00000001"},
      {"1000000000000000-01-01T00:00:00", ""},
      {"02000-01-01T00:00:00", ""},
      {"200-01-01T00:00:00", ""},
      {"1900-02-29T00:00:00", ""},
      {"2000-00-01T00:00:00", ""},
      {"2000-01-01T24:00:00.1", ""},
      {"2000-01-01T00:00:60", ""},
      {"2000-01-01T00:00:00.", ""},
      {"2000-01-01T00:00:00+14:01", ""},
      {"2000-01-01T00:00:00Z ", ""},
      {"2000-01-01", ""},
  };
  for (const auto& [text, canonical] : cases) {
    const std::optional<DateTime> time = DateTime::Parse(TermCode::kDateTime, text);
    EXPECT_EQ(time ? time->ToString(TermCode::kDateTime) : "", canonical) << text;
  }
  EXPECT_FALSE(DateTime::Parse(TermCode::kDateTimeStamp, "2000-01-01T00:00:00"));
}

TEST(TermValueTest, GivesTypedValues) {
  EXPECT_EQ(Term::Literal("+042", TERCET_XSD "short").AsInteger(), 42);
  EXPECT_EQ(Term::Integer(INT64_MIN).AsInteger(), INT64_MIN);
  EXPECT_FALSE(Term::Literal("9223372036854775808", TERCET_XSD "integer").AsInteger());
  EXPECT_FALSE(Term::Literal("1.0", TERCET_XSD "decimal").AsInteger());
  EXPECT_FALSE(Term().AsInteger());
  EXPECT_EQ(Term::Literal("0.1", TERCET_XSD "decimal").AsDouble(), 0.1);
  EXPECT_EQ(Term::Literal("0.1", TERCET_XSD "float").AsDouble(), 0.1F);
  EXPECT_FALSE(Term::Literal("1").AsDouble());
  EXPECT_EQ(Term::Literal("0", TERCET_XSD "boolean").AsBoolean(), false);
  EXPECT_FALSE(Term::Literal("true").AsBoolean().has_value());

  const auto microseconds = [](std::string_view text, std::string_view type) {
    const auto time = Term::Literal(text, type).AsTime();
    return time ? std::optional(time->time_since_epoch().count()) : std::nullopt;
  };
  EXPECT_EQ(microseconds("1970-01-01T00:59:59.9999989+01:00", TERCET_XSD "dateTime"), -2);
  EXPECT_EQ(microseconds("1970-01-02", TERCET_XSD "date"), 86'400'000'000);
  EXPECT_FALSE(microseconds("-13798000000-01-01", TERCET_XSD "date"));
}

}  // namespace
}  // namespace tercet::rdf
