#include "rdf/calendar.h"

#include <chrono>

namespace tercet::rdf {
namespace {

// The calendar repeats every 400 years, which brings any year into the range of std::chrono.
constexpr int64_t kCycleYears = 400;
constexpr int64_t kCycleDays = 146'097;

std::chrono::year YearInCycle(int64_t year) {
  return std::chrono::year(static_cast<int>(year % kCycleYears));
}

}  // namespace

int DaysInMonth(int64_t year, int month) {
  return static_cast<int>(
      static_cast<unsigned>((YearInCycle(year) / month / std::chrono::last).day()));
}

int64_t DaysSinceEpoch(const CivilDate& date) {
  const std::chrono::sys_days day = YearInCycle(date.year) / date.month / date.day;
  return day.time_since_epoch().count() + (date.year / kCycleYears * kCycleDays);
}

CivilDate DateOfDay(int64_t days_since_epoch) {
  const std::chrono::year_month_day date =
      std::chrono::sys_days(std::chrono::days(days_since_epoch % kCycleDays));
  return {static_cast<int>(date.year()) + (days_since_epoch / kCycleDays * kCycleYears),
          static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day()))};
}

}  // namespace tercet::rdf
