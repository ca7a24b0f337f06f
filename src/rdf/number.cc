#include "rdf/number.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "rdf/number_text.h"

namespace tercet::rdf {
namespace {

template <typename Integer>
bool FitsType(const Decimal& whole) {
  const std::optional<Int128> value = whole.coefficient();
  return value && *value == static_cast<Integer>(*value);
}

// A double has over twice the digits of a float, so rounding its result gives the float's.
template <typename RealOperation>
std::optional<Number> Calculate(NumberType type, const Number& a, const Number& b,
                                std::optional<Decimal> (Decimal::*exact)(const Decimal&) const,
                                RealOperation real) {
  if (type > NumberType::kDecimal) return Number::Real(type, real(a.ToReal(type), b.ToReal(type)));
  std::optional<Decimal> result = (a.exact.*exact)(b.exact);
  if (!result) return std::nullopt;
  return Number{type, *std::move(result)};
}

}  // namespace

std::optional<Number> Number::Parse(TermCode code, std::string_view text) {
  if (!IsNumber(code)) return std::nullopt;
  if (code == TermCode::kDouble) {
    const std::optional<double> value = ParseDouble(text);
    return value ? std::optional(Real(NumberType::kDouble, *value)) : std::nullopt;
  }
  if (code == TermCode::kFloat) {
    const std::optional<float> value = ParseFloat(text);
    return value ? std::optional(Real(NumberType::kFloat, *value)) : std::nullopt;
  }
  std::optional<Decimal> value = Decimal::Parse(text);
  if (!value) return std::nullopt;
  if (code == TermCode::kDecimal) return Number{NumberType::kDecimal, *std::move(value)};
  if (text.find('.') != std::string_view::npos || !IsInRange(code, *value)) return std::nullopt;
  return Number{NumberType::kInteger, *std::move(value)};
}

TermCode Number::code() const {
  constexpr TermCode kCodes[] = {TermCode::kInteger, TermCode::kDecimal, TermCode::kFloat,
                                 TermCode::kDouble};
  return kCodes[static_cast<size_t>(type)];
}

double Number::ToReal(NumberType real_type) const {
  if (real_type == NumberType::kDouble) return ToDouble();
  return is_exact() ? exact.ToFloat() : static_cast<float>(real);
}

bool IsInRange(TermCode code, const Decimal& whole) {
  switch (code) {
    case TermCode::kLong:
      return FitsType<int64_t>(whole);
    case TermCode::kInt:
      return FitsType<int32_t>(whole);
    case TermCode::kShort:
      return FitsType<int16_t>(whole);
    case TermCode::kByte:
      return FitsType<int8_t>(whole);
    case TermCode::kUnsignedLong:
      return FitsType<uint64_t>(whole);
    case TermCode::kUnsignedInt:
      return FitsType<uint32_t>(whole);
    case TermCode::kUnsignedShort:
      return FitsType<uint16_t>(whole);
    case TermCode::kUnsignedByte:
      return FitsType<uint8_t>(whole);
    case TermCode::kNonNegativeInteger:
      return whole.sign() >= 0;
    case TermCode::kPositiveInteger:
      return whole.sign() > 0;
    case TermCode::kNonPositiveInteger:
      return whole.sign() <= 0;
    case TermCode::kNegativeInteger:
      return whole.sign() < 0;
    default:
      return true;
  }
}

std::optional<Number> Add(const Number& a, const Number& b) {
  return Calculate(std::max(a.type, b.type), a, b, &Decimal::Plus, std::plus());
}

std::optional<Number> Subtract(const Number& a, const Number& b) {
  const NumberType type = std::max(a.type, b.type);
  // An exact zero has no sign, so it is promoted before it is negated.
  return Add(a, type > NumberType::kDecimal ? Number::Real(type, -b.ToReal(type)) : b.Negated());
}

std::optional<Number> Multiply(const Number& a, const Number& b) {
  return Calculate(std::max(a.type, b.type), a, b, &Decimal::Times, std::multiplies());
}

std::optional<Number> Divide(const Number& a, const Number& b) {
  return Calculate(std::max({a.type, b.type, NumberType::kDecimal}), a, b, &Decimal::DividedBy,
                   std::divides());
}

std::partial_ordering Compare(const Number& a, const Number& b) {
  const NumberType type = std::max(a.type, b.type);
  if (type <= NumberType::kDecimal) return a.exact.Compare(b.exact) <=> 0;
  return a.ToReal(type) <=> b.ToReal(type);
}

std::optional<bool> ParseBoolean(std::string_view text) {
  if (text == "true" || text == "1") return true;
  if (text == "false" || text == "0") return false;
  return std::nullopt;
}

}  // namespace tercet::rdf
