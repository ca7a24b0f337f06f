// The values of xsd:dateTime, xsd:dateTimeStamp and xsd:date.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "rdf/decimal.h"
#include "rdf/term_code.h"

namespace tercet::rdf {

// A reading of a calendar and a clock. A date is its first instant, and 24:00:00 is the next day's.
struct DateTime {
  static constexpr int kMaxYearDigits = 15;
  static constexpr int kDayMilliseconds = 86'400'000;

  int64_t day = 0;      // Since 1970-01-01.
  int millisecond = 0;  // Of the day.
  // The digits of the second's fraction after the third, without trailing zeros.
  std::string_view finer_digits = {};
  std::optional<int> zone_minutes = {};

  // Nothing if `text` is not a value of the datatype `code`. The result points into `text`.
  static std::optional<DateTime> Parse(TermCode code, std::string_view text);

  // Since 1970 in UTC, which also stands in for a missing zone.
  Int128 UtcMilliseconds() const {
    return (Int128{day} * kDayMilliseconds) + millisecond - (zone_minutes.value_or(0) * 60'000);
  }
  // "Z", such as "-08:00", or nothing.
  std::string ZoneText() const;
  // The digits of the second's fraction, without trailing zeros.
  std::string FractionText() const;
  // The canonical form in the datatype `code`, which keeps the zone.
  std::string ToString(TermCode code) const;
};

// XSD's order. A time without a zone could be in any, so one with a zone that lies within 14 hours
// of it is unordered.
std::partial_ordering Compare(const DateTime& a, const DateTime& b);

}  // namespace tercet::rdf
