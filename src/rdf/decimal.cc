#include "rdf/decimal.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "rdf/big_integer.h"
#include "rdf/characters.h"
#include "rdf/number_text.h"

namespace tercet::rdf {
namespace {

constexpr int kSmallDigits = 38;

bool FitsIn64Bits(Int128 value) { return value == static_cast<int64_t>(value); }

__uint128_t WithoutSign(Int128 value) {
  return value < 0 ? -static_cast<__uint128_t>(value) : static_cast<__uint128_t>(value);
}

std::string DigitsOf(__uint128_t value) {
  if (value == static_cast<uint64_t>(value)) return std::to_string(static_cast<uint64_t>(value));
  constexpr size_t kLowDigits = 19;
  const auto divisor = static_cast<__uint128_t>(kPowersOfTen[kLowDigits]);
  const std::string low = std::to_string(static_cast<uint64_t>(value % divisor));
  return DigitsOf(value / divisor).append(kLowDigits - low.size(), '0').append(low);
}

template <typename Integer>
Integer DropTrailingZeros(Integer coefficient, int& scale) {
  if (coefficient == 0) scale = 0;
  for (; scale > 0 && coefficient % 10 == 0; --scale) coefficient /= 10;
  return coefficient;
}

bool AreDigits(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return IsDigit(c); });
}

}  // namespace

Decimal::Decimal(Int128 coefficient, int scale) : scale_(scale) {
  if (FitsIn64Bits(coefficient)) {
    small_ = DropTrailingZeros(static_cast<int64_t>(coefficient), scale_);
    return;
  }
  small_ = DropTrailingZeros(coefficient, scale_);
  if (WithoutSign(small_) >= WithoutSign(kPowersOfTen[kSmallDigits])) {
    big_ = std::make_shared<const std::string>(DigitsOf(WithoutSign(small_)));
    small_ = sign();
  }
}

std::optional<Decimal> Decimal::FromText(std::string_view coefficient, int scale) {
  const int sign = coefficient.starts_with('-') ? -1 : 1;
  coefficient.remove_prefix(std::min(coefficient.find_first_not_of("-0"), coefficient.size()));
  if (coefficient.empty()) return Decimal();
  for (; scale > 0 && coefficient.back() == '0'; --scale) coefficient.remove_suffix(1);
  if (scale > kMaxDigits || coefficient.size() > static_cast<size_t>(scale) + kMaxDigits) {
    return std::nullopt;
  }
  Decimal result;
  result.scale_ = scale;
  if (coefficient.size() > kSmallDigits) {
    result.big_ = std::make_shared<const std::string>(coefficient);
    result.small_ = sign;
  } else {
    for (const char digit : coefficient) result.small_ = result.small_ * 10 + (digit - '0');
    result.small_ *= sign;
  }
  return result;
}

std::optional<Decimal> Decimal::Parse(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  std::string_view whole = text.substr(0, text.find('.'));
  std::string_view fraction = text.substr(std::min(whole.size() + 1, text.size()));
  if ((whole.empty() && fraction.empty()) || !AreDigits(whole) || !AreDigits(fraction)) {
    return std::nullopt;
  }
  while (whole.starts_with('0')) whole.remove_prefix(1);
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  if (std::max(whole.size(), fraction.size()) > kMaxDigits) return std::nullopt;
  const int scale = static_cast<int>(fraction.size());
  if (whole.size() + fraction.size() > kSmallDigits) {
    return FromText(std::string(negative ? "-" : "").append(whole).append(fraction), scale);
  }
  Int128 coefficient = 0;
  for (const std::string_view part : {whole, fraction}) {
    for (const char digit : part) coefficient = coefficient * 10 + (digit - '0');
  }
  return Decimal(negative ? -coefficient : coefficient, scale);
}

Decimal Decimal::Exactly(double value) {
  // Each binary place after the point takes one decimal place.
  int exponent = 0;
  std::frexp(value, &exponent);
  char text[1200];
  const char* end = std::to_chars(text, std::end(text), value, std::chars_format::fixed,
                                  std::max(53 - exponent, 0))
                        .ptr;
  return Parse(std::string_view(text, end - text)).value_or(Decimal());
}

std::string Decimal::Digits() const {
  return big_ != nullptr ? *big_ : DigitsOf(WithoutSign(small_));
}

std::string Decimal::ToString() const {
  std::string text = Digits();
  if (const size_t places = scale_; places > 0) {
    if (text.size() <= places) text.insert(0, places + 1 - text.size(), '0');
    text.insert(text.size() - places, 1, '.');
  }
  if (small_ < 0) text.insert(0, 1, '-');
  return text;
}

std::optional<int64_t> Decimal::ToInt64() const {
  if (big_ != nullptr || scale_ != 0 || !FitsIn64Bits(small_)) return std::nullopt;
  return static_cast<int64_t>(small_);
}

double Decimal::ToDouble() const {
  // When both operands are exact, the one rounding of the division is the right one.
  if (big_ == nullptr && scale_ <= 22 && WithoutSign(small_) <= uint64_t{1} << 53) {
    return static_cast<double>(static_cast<int64_t>(small_)) /
           static_cast<double>(kPowersOfTen[scale_]);
  }
  return ParseDouble(ToString()).value_or(0);
}

float Decimal::ToFloat() const {
  if (big_ == nullptr && scale_ <= 10 && WithoutSign(small_) <= uint64_t{1} << 24) {
    return static_cast<float>(static_cast<int64_t>(small_)) /
           static_cast<float>(static_cast<int64_t>(kPowersOfTen[scale_]));
  }
  return ParseFloat(ToString()).value_or(0);
}

std::optional<Int128> Decimal::Shifted(int places) const {
  Int128 shifted = 0;
  if (big_ != nullptr || places > kSmallDigits ||
      __builtin_mul_overflow(small_, kPowersOfTen[places], &shifted)) {
    return std::nullopt;
  }
  return shifted;
}

std::string Decimal::ShiftedText(int places) const {
  if (small_ == 0) return "0";
  return std::string(small_ < 0 ? "-" : "").append(Digits()).append(places, '0');
}

int Decimal::Magnitude() const {
  if (big_ != nullptr) return static_cast<int>(big_->size()) - scale_;
  const auto* const above =
      std::upper_bound(kPowersOfTen.begin(), kPowersOfTen.end(), small_ * sign());
  return static_cast<int>(above - kPowersOfTen.begin()) - scale_;
}

Decimal Decimal::Negated() const {
  Decimal result = *this;
  result.small_ = -small_;
  return result;
}

Decimal Decimal::Truncated() const {
  if (scale_ == 0) return *this;
  if (Magnitude() <= 0) return {};
  if (big_ == nullptr) return {small_ / kPowersOfTen[scale_], 0};
  const std::string text = ShiftedText(0);
  return FromText(std::string_view(text).substr(0, text.size() - scale_), 0).value_or(Decimal());
}

std::optional<Decimal> Decimal::Floor() const {
  return small_ < 0 && scale_ > 0 ? Truncated().Plus(Decimal(-1)) : Truncated();
}

std::optional<Decimal> Decimal::Plus(const Decimal& other) const {
  const int scale = std::max(scale_, other.scale_);
  const std::optional<Int128> a = Shifted(scale - scale_);
  const std::optional<Int128> b = other.Shifted(scale - other.scale_);
  if (Int128 sum = 0; a && b && !__builtin_add_overflow(*a, *b, &sum)) return Decimal(sum, scale);
  return FromText(BigSum(ShiftedText(scale - scale_), other.ShiftedText(scale - other.scale_)),
                  scale);
}

std::optional<Decimal> Decimal::Times(const Decimal& other) const {
  const int scale = scale_ + other.scale_;
  if (Int128 product = 0; big_ == nullptr && other.big_ == nullptr && scale <= kMaxDigits &&
                          !__builtin_mul_overflow(small_, other.small_, &product)) {
    return Decimal(product, scale);
  }
  return FromText(BigProduct(ShiftedText(0), other.ShiftedText(0)), scale);
}

std::optional<Decimal> Decimal::DividedBy(const Decimal& other) const {
  if (other.small_ == 0) return std::nullopt;
  const int scale =
      std::max(scale_, kQuotientDigits + std::max(other.Magnitude() - Magnitude(), 0));
  const int places = scale - scale_ + other.scale_;
  if (const std::optional<Int128> dividend = Shifted(places);
      dividend && other.big_ == nullptr && scale <= kMaxDigits) {
    return Decimal(*dividend / other.small_, scale);
  }
  return FromText(BigQuotient(ShiftedText(places), other.ShiftedText(0)), scale);
}

int Decimal::Compare(const Decimal& other) const {
  if (sign() != other.sign()) return sign() - other.sign();
  const int scale = std::max(scale_, other.scale_);
  const std::optional<Int128> a = Shifted(scale - scale_);
  const std::optional<Int128> b = other.Shifted(scale - other.scale_);
  if (a && b) return static_cast<int>(*a > *b) - static_cast<int>(*a < *b);
  if (const int difference = Magnitude() - other.Magnitude(); difference != 0) {
    return sign() * difference;
  }
  return sign() * std::clamp(Digits().compare(other.Digits()), -1, 1);
}

}  // namespace tercet::rdf
