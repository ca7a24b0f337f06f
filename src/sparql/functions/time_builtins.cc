// The functions on times.
#include <chrono>
#include <cstdlib>

#include "rdf/calendar.h"
#include "sparql/functions/builtin.h"

namespace tercet::sparql {
namespace {

using rdf::DateTime;
using rdf::TermCode;

TermId QueryTime(const Arguments& in) {
  const auto now =
      std::chrono::floor<std::chrono::milliseconds>(in.workspace.context().start_time());
  const auto day = std::chrono::floor<std::chrono::days>(now);
  const DateTime time = {.day = day.time_since_epoch().count(),
                         .millisecond = static_cast<int>((now - day).count()),
                         .zone_minutes = 0};
  return in.workspace.Make(TermCode::kDateTime,
                           in.workspace.Keep(time.ToString(TermCode::kDateTime)));
}

template <auto kField>
TermId DateField(const Arguments& in) {
  const std::optional<DateTime> time = in[0].ToTime();
  return time ? source::IntegerId(rdf::DateOfDay(time->day).*kField) : TermId();
}

// A date has no clock.
std::optional<DateTime> ClockOf(const Value& value) {
  return value.code == TermCode::kDate ? std::nullopt : value.ToTime();
}

template <int kUnitMilliseconds>
TermId ClockField(const Arguments& in) {
  const std::optional<DateTime> time = ClockOf(in[0]);
  return time ? source::IntegerId(time->millisecond / kUnitMilliseconds % 60) : TermId();
}

TermId SecondsField(const Arguments& in) {
  const std::optional<DateTime> time = ClockOf(in[0]);
  if (!time) return {};
  std::string text = std::to_string(time->millisecond / 1000 % 60);
  if (const std::string fraction = time->FractionText(); !fraction.empty())
    (text += '.') += fraction;
  return in.workspace.Make(TermCode::kDecimal, in.workspace.Keep(text));
}

TermId ZoneAsDuration(const Arguments& in) {
  const std::optional<DateTime> time = in[0].ToTime();
  if (!time || !time->zone_minutes) return {};
  const int minutes = std::abs(*time->zone_minutes);
  std::string text = *time->zone_minutes < 0 ? "-PT" : "PT";
  if (minutes >= 60) text += std::to_string(minutes / 60) + 'H';
  if (minutes % 60 != 0) text += std::to_string(minutes % 60) + 'M';
  if (minutes == 0) text += "0S";
  return in.workspace.Make(TermCode::kDayTimeDuration, in.workspace.Keep(text));
}

TermId ZoneAsText(const Arguments& in) {
  const std::optional<DateTime> time = in[0].ToTime();
  return time ? in.workspace.Make(TermCode::kString, in.workspace.Keep(time->ZoneText()))
              : TermId();
}

}  // namespace

Builtin FindTimeBuiltin(Function function) {
  switch (function) {
    case Function::kNow:
      return ForEachRow<QueryTime>;
    case Function::kYear:
      return ForEachRow<DateField<&rdf::CivilDate::year>>;
    case Function::kMonth:
      return ForEachRow<DateField<&rdf::CivilDate::month>>;
    case Function::kDay:
      return ForEachRow<DateField<&rdf::CivilDate::day>>;
    case Function::kHours:
      return ForEachRow<ClockField<3'600'000>>;
    case Function::kMinutes:
      return ForEachRow<ClockField<60'000>>;
    case Function::kSeconds:
      return ForEachRow<SecondsField>;
    case Function::kTimezone:
      return ForEachRow<ZoneAsDuration>;
    case Function::kTz:
      return ForEachRow<ZoneAsText>;
    default:
      return nullptr;
  }
}

}  // namespace tercet::sparql
