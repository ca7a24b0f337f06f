// The typed values of a Term.
#include "rdf/date_time.h"
#include "rdf/number.h"
#include "rdf/term_view.h"
#include "tercet/term.h"

namespace tercet {

std::optional<int64_t> Term::AsInteger() const {
  const std::optional<rdf::Number> number =
      rdf::Number::Parse(rdf::TermView(*this).code(), value());
  if (!number || number->type != rdf::NumberType::kInteger) return std::nullopt;
  return number->exact.ToInt64();
}

std::optional<double> Term::AsDouble() const {
  const std::optional<rdf::Number> number =
      rdf::Number::Parse(rdf::TermView(*this).code(), value());
  if (!number) return std::nullopt;
  return number->ToDouble();
}

std::optional<bool> Term::AsBoolean() const {
  if (rdf::TermView(*this).code() != rdf::TermCode::kBoolean) return std::nullopt;
  return rdf::ParseBoolean(value());
}

std::optional<std::chrono::sys_time<std::chrono::microseconds>> Term::AsTime() const {
  const std::optional<rdf::DateTime> time =
      rdf::DateTime::Parse(rdf::TermView(*this).code(), value());
  if (!time) return std::nullopt;
  rdf::Int128 count = time->UtcMilliseconds();
  for (size_t i = 0; i < 3; ++i) {
    count = count * 10 + (i < time->finer_digits.size() ? time->finer_digits[i] - '0' : 0);
  }
  if (count != static_cast<int64_t>(count)) return std::nullopt;
  return std::chrono::sys_time(std::chrono::microseconds(static_cast<int64_t>(count)));
}

}  // namespace tercet
