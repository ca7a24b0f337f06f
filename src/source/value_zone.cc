#include "source/value_zone.h"

#include <cmath>

#include "rdf/date_time.h"
#include "rdf/number.h"

namespace tercet::source {

std::optional<ValueSpan> ValueSpan::Around(rdf::TermView term) {
  if (rdf::IsTime(term.code())) {
    const std::optional<rdf::DateTime> time = rdf::DateTime::Parse(term.code(), term.value());
    if (!time) return std::nullopt;
    const auto value = static_cast<long double>(time->UtcMilliseconds());
    const long double slack =
        (time->zone_minutes ? 1 : rdf::DateTime::kDayMilliseconds) + (std::abs(value) * 1e-15L);
    return ValueSpan{value - slack, value + slack};
  }
  const std::optional<rdf::Number> number = rdf::Number::Parse(term.code(), term.value());
  if (!number || std::isnan(number->ToDouble())) return std::nullopt;
  // A comparison with a float rounds the other number to a float, which may be 0 or infinite.
  constexpr long double kGreatestSureFloat = 1e38L;
  constexpr long double kInfinite = std::numeric_limits<long double>::infinity();
  const long double value = number->ToDouble();
  if (value > kGreatestSureFloat) return ValueSpan{kGreatestSureFloat, kInfinite};
  if (value < -kGreatestSureFloat) return ValueSpan{-kInfinite, -kGreatestSureFloat};
  const long double slack = (std::abs(value) * (number->is_exact() ? 1e-15L : 1e-6L)) + 1e-36L;
  return ValueSpan{value - slack, value + slack};
}

}  // namespace tercet::source
