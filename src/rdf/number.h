// The values of XSD's numeric datatypes, and XPath's arithmetic on them.
#pragma once

#include <compare>
#include <optional>
#include <string_view>

#include "rdf/decimal.h"
#include "rdf/term_code.h"

namespace tercet::rdf {

// An operation on two numbers promotes both to the later of their types.
enum class NumberType : uint8_t { kInteger, kDecimal, kFloat, kDouble };

struct Number {
  NumberType type = NumberType::kInteger;
  Decimal exact = {};  // For an integer or a decimal.
  double real = 0;     // For a float or a double.

  // Nothing if `code` is not numeric, or `text` is not one of its values.
  static std::optional<Number> Parse(TermCode code, std::string_view text);
  // `type` is kDouble, or kFloat, to which the value is rounded.
  static Number Real(NumberType type, double value) {
    return {.type = type, .real = type == NumberType::kFloat ? static_cast<float>(value) : value};
  }

  bool is_exact() const { return type <= NumberType::kDecimal; }
  TermCode code() const;
  double ToDouble() const { return is_exact() ? exact.ToDouble() : real; }
  // The nearest value of the type kFloat or kDouble.
  double ToReal(NumberType real_type) const;
  // Whether it is neither zero nor NaN.
  bool ToBoolean() const { return is_exact() ? exact.sign() != 0 : real < 0 || real > 0; }
  Number Negated() const { return {type, exact.Negated(), -real}; }
};

// Whether a whole number is in the range of xsd:integer or of the type derived from it.
bool IsInRange(TermCode code, const Decimal& whole);

// These give nothing for an exact division by zero, and past Decimal::kMaxDigits.
std::optional<Number> Add(const Number& a, const Number& b);
std::optional<Number> Subtract(const Number& a, const Number& b);
std::optional<Number> Multiply(const Number& a, const Number& b);
std::optional<Number> Divide(const Number& a, const Number& b);

// Compares after promotion. NaN is unordered.
std::partial_ordering Compare(const Number& a, const Number& b);

// The value of an xsd:boolean's lexical form.
std::optional<bool> ParseBoolean(std::string_view text);

}  // namespace tercet::rdf
