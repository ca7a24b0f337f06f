// The functions on one number.
#include <cmath>

#include "sparql/functions/builtin.h"

namespace tercet::sparql {
namespace {

using rdf::Decimal;
using rdf::Number;

TermId UnaryPlus(const Arguments& in) { return in.workspace.Make(in[0].ToNumber()); }

TermId UnaryMinus(const Arguments& in) {
  const std::optional<Number> number = in[0].ToNumber();
  return number ? in.workspace.Make(number->Negated()) : TermId();
}

TermId AbsoluteValue(const Arguments& in) {
  const std::optional<Number> number = in[0].ToNumber();
  if (!number) return {};
  const bool negative = number->is_exact() ? number->exact.sign() < 0 : std::signbit(number->real);
  return in.workspace.Make(negative ? number->Negated() : *number);
}

template <Function kRounding>
double RoundReal(double value) {
  if (kRounding == Function::kCeil) return std::ceil(value);
  const double floor = std::floor(value);
  // Adding a half first would round twice.
  const bool up = kRounding == Function::kRound && value - floor >= 0.5;
  return up ? std::copysign(floor + 1, value) : floor;
}

template <Function kRounding>
std::optional<Decimal> RoundExact(const Decimal& value) {
  if (kRounding == Function::kFloor) return value.Floor();
  if (kRounding == Function::kRound) {
    const std::optional<Decimal> raised = value.Plus(Decimal(5, 1));
    return raised ? raised->Floor() : std::nullopt;
  }
  const std::optional<Decimal> floor = value.Negated().Floor();
  return floor ? std::optional(floor->Negated()) : std::nullopt;
}

template <Function kRounding>
TermId RoundNumber(const Arguments& in) {
  const std::optional<Number> number = in[0].ToNumber();
  if (!number) return {};
  if (!number->is_exact()) {
    return in.workspace.Make(Number::Real(number->type, RoundReal<kRounding>(number->real)));
  }
  const std::optional<Decimal> whole = RoundExact<kRounding>(number->exact);
  // The W3C tests spell such a decimal without a point.
  return whole ? in.workspace.Make(number->code(), in.workspace.Keep(whole->ToString())) : TermId();
}

TermId RandomFraction(const Arguments& in) {
  const auto bits = static_cast<double>(in.workspace.state().RandomBits() >> 11);
  return in.workspace.Make(Number::Real(rdf::NumberType::kDouble, bits * 0x1p-53));
}

TermId IsNumeric(const Arguments& in) {
  return source::BooleanId(IsInlineNumber(in[0].id) || in[0].ToNumber().has_value());
}

}  // namespace

Builtin FindNumberBuiltin(Function function) {
  switch (function) {
    case Function::kUnaryPlus:
      return ForEachRow<UnaryPlus>;
    case Function::kUnaryMinus:
      return ForEachRow<UnaryMinus>;
    case Function::kAbs:
      return ForEachRow<AbsoluteValue>;
    case Function::kRound:
      return ForEachRow<RoundNumber<Function::kRound>>;
    case Function::kCeil:
      return ForEachRow<RoundNumber<Function::kCeil>>;
    case Function::kFloor:
      return ForEachRow<RoundNumber<Function::kFloor>>;
    case Function::kRand:
      return ForEachRow<RandomFraction>;
    case Function::kIsNumeric:
      return ForEachRow<IsNumeric>;
    default:
      return nullptr;
  }
}

}  // namespace tercet::sparql
