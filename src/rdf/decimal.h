// Exact decimal numbers: the values of xsd:decimal and xsd:integer.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace tercet::rdf {

using Int128 = __int128_t;

inline constexpr std::array<Int128, 39> kPowersOfTen = [] {
  std::array<Int128, 39> powers = {1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

// The number coefficient / 10^scale, with the least scale that is not negative. A coefficient of
// up to 38 digits takes no allocation. Functions give nothing for a result past kMaxDigits.
class Decimal {
 public:
  // The most digits before the point, and the most after it.
  static constexpr int kMaxDigits = 4096;
  // The least number of significant digits, and of digits after the point, in a quotient.
  static constexpr int kQuotientDigits = 18;

  Decimal() = default;
  explicit Decimal(int64_t value) : small_(value) {}
  // `scale` must be from 0 to kMaxDigits.
  Decimal(Int128 coefficient, int scale);

  // Reads the lexical form of an xsd:decimal.
  static std::optional<Decimal> Parse(std::string_view text);
  // The value of a finite double, to the last digit.
  static Decimal Exactly(double value);

  int sign() const { return static_cast<int>(small_ > 0) - static_cast<int>(small_ < 0); }
  int scale() const { return scale_; }
  // The coefficient, if it has at most 38 digits.
  std::optional<Int128> coefficient() const {
    return big_ == nullptr ? std::optional(small_) : std::nullopt;
  }
  // The digits of the coefficient, without a sign.
  std::string Digits() const;

  // The shortest spelling without an exponent. A whole number has no point.
  std::string ToString() const;
  // Nothing if it is not whole, or out of range.
  std::optional<int64_t> ToInt64() const;
  // The nearest value, which may be infinite.
  double ToDouble() const;
  float ToFloat() const;

  Decimal Negated() const;
  // Rounds towards zero.
  Decimal Truncated() const;
  std::optional<Decimal> Floor() const;
  std::optional<Decimal> Plus(const Decimal& other) const;
  std::optional<Decimal> Times(const Decimal& other) const;
  // Rounds towards zero, at no fewer places than this number has. Nothing if `other` is zero.
  std::optional<Decimal> DividedBy(const Decimal& other) const;
  // Negative, zero or positive as this number is less than, equal to or greater than `other`.
  int Compare(const Decimal& other) const;

 private:
  // `coefficient` is digits, after a '-' if it is negative.
  static std::optional<Decimal> FromText(std::string_view coefficient, int scale);
  // The coefficient times 10^`places`.
  std::optional<Int128> Shifted(int places) const;
  std::string ShiftedText(int places) const;
  // The n for which the number without its sign is at least 10^(n-1) and less than 10^n.
  int Magnitude() const;

  Int128 small_ = 0;  // Only the sign, if `big_` is set.
  int scale_ = 0;
  std::shared_ptr<const std::string> big_;
};

}  // namespace tercet::rdf
