// Days of the proleptic Gregorian calendar, in which year 0 comes before year 1, as in XSD 1.1.
#pragma once

#include <cstdint>

namespace tercet::rdf {

struct CivilDate {
  int64_t year = 1970;
  int month = 1;
  int day = 1;
};

int DaysInMonth(int64_t year, int month);

// Days since 1970-01-01. Years may have up to 15 digits.
int64_t DaysSinceEpoch(const CivilDate& date);
CivilDate DateOfDay(int64_t days_since_epoch);

}  // namespace tercet::rdf
