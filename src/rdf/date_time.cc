#include "rdf/date_time.h"

#include <algorithm>
#include <cstdlib>

#include "rdf/calendar.h"

namespace tercet::rdf {
namespace {

constexpr int kMaxZoneMinutes = 14 * 60;

bool TakeMark(std::string_view& text, char mark) {
  if (!text.starts_with(mark)) return false;
  text.remove_prefix(1);
  return true;
}

std::string_view TakeDigitRun(std::string_view& text) {
  size_t size = 0;
  while (size < text.size() && text[size] >= '0' && text[size] <= '9') ++size;
  const std::string_view digits = text.substr(0, size);
  text.remove_prefix(size);
  return digits;
}

// Reads `mark` and then two digits, which must not exceed `most`. Nothing can start with a third.
[[gnu::always_inline]] inline bool TakeField(std::string_view& text, char mark, int most,
                                             int& value) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (text.size() < 3 || text[0] != mark || !is_digit(text[1]) || !is_digit(text[2])) return false;
  value = (text[1] - '0') * 10 + (text[2] - '0');
  text.remove_prefix(3);
  return value <= most;
}

bool TakeDate(std::string_view& text, DateTime& time) {
  const bool negative = TakeMark(text, '-');
  const std::string_view year = TakeDigitRun(text);
  if (year.size() < 4 || year.size() > DateTime::kMaxYearDigits ||
      (year.size() > 4 && year[0] == '0')) {
    return false;
  }
  CivilDate date = {.year = 0};
  for (const char digit : year) date.year = date.year * 10 + (digit - '0');
  if (negative) date.year = -date.year;
  if (!TakeField(text, '-', 12, date.month) || date.month == 0 ||
      !TakeField(text, '-', 31, date.day) || date.day == 0 ||
      (date.day > 28 && date.day > DaysInMonth(date.year, date.month))) {
    return false;
  }
  time.day = DaysSinceEpoch(date);
  return true;
}

bool TakeClock(std::string_view& text, DateTime& time) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (!TakeField(text, 'T', 24, hour) || !TakeField(text, ':', 59, minute) ||
      !TakeField(text, ':', 59, second)) {
    return false;
  }
  std::string_view fraction;
  if (TakeMark(text, '.')) {
    fraction = TakeDigitRun(text);
    if (fraction.empty()) return false;
    while (fraction.ends_with('0')) fraction.remove_suffix(1);
  }
  if (hour == 24) {
    ++time.day;
    return minute == 0 && second == 0 && fraction.empty();
  }
  time.millisecond = (hour * 60 + minute) * 60 + second;
  for (size_t i = 0; i < 3; ++i) {
    time.millisecond = time.millisecond * 10 + (i < fraction.size() ? fraction[i] - '0' : 0);
  }
  time.finer_digits = fraction.substr(std::min<size_t>(3, fraction.size()));
  return true;
}

bool TakeZone(std::string_view& text, DateTime& time) {
  if (text.empty()) return true;
  if (TakeMark(text, 'Z')) {
    time.zone_minutes = 0;
    return true;
  }
  const bool negative = text[0] == '-';
  int hours = 0;
  int minutes = 0;
  if (!TakeField(text, negative ? '-' : '+', 14, hours) || !TakeField(text, ':', 59, minutes)) {
    return false;
  }
  minutes += hours * 60;
  time.zone_minutes = negative ? -minutes : minutes;
  return minutes <= kMaxZoneMinutes;
}

void AppendPadded(int64_t value, size_t width, std::string& out) {
  const std::string digits = std::to_string(value);
  out.append(width - std::min(width, digits.size()), '0').append(digits);
}

}  // namespace

std::optional<DateTime> DateTime::Parse(TermCode code, std::string_view text) {
  DateTime time;
  if (!IsTime(code) || !TakeDate(text, time) ||
      (code != TermCode::kDate && !TakeClock(text, time)) || !TakeZone(text, time) ||
      !text.empty() || (code == TermCode::kDateTimeStamp && !time.zone_minutes)) {
    return std::nullopt;
  }
  return time;
}

std::string DateTime::ZoneText() const {
  if (!zone_minutes) return "";
  if (*zone_minutes == 0) return "Z";
  std::string text = *zone_minutes < 0 ? "-" : "+";
  AppendPadded(std::abs(*zone_minutes) / 60, 2, text);
  AppendPadded(std::abs(*zone_minutes) % 60, 2, text += ':');
  return text;
}

std::string DateTime::FractionText() const {
  std::string text;
  AppendPadded(millisecond % 1000, 3, text);
  text += finer_digits;
  while (text.ends_with('0')) text.pop_back();
  return text;
}

std::string DateTime::ToString(TermCode code) const {
  const CivilDate date = DateOfDay(day);
  std::string text = date.year < 0 ? "-" : "";
  AppendPadded(std::abs(date.year), 4, text);
  AppendPadded(date.month, 2, text += '-');
  AppendPadded(date.day, 2, text += '-');
  if (code != TermCode::kDate) {
    AppendPadded(millisecond / 3'600'000, 2, text += 'T');
    AppendPadded(millisecond / 60'000 % 60, 2, text += ':');
    AppendPadded(millisecond / 1000 % 60, 2, text += ':');
    if (const std::string fraction = FractionText(); !fraction.empty()) (text += '.') += fraction;
  }
  return text += ZoneText();
}

std::partial_ordering Compare(const DateTime& a, const DateTime& b) {
  const Int128 difference = a.UtcMilliseconds() - b.UtcMilliseconds();
  const auto order_at = [&](int margin) {
    return difference != margin ? difference <=> margin : a.finer_digits <=> b.finer_digits;
  };
  if (a.zone_minutes.has_value() == b.zone_minutes.has_value()) return order_at(0);
  constexpr int kMargin = kMaxZoneMinutes * 60'000;
  if (order_at(-kMargin) < 0) return std::partial_ordering::less;
  return order_at(kMargin) > 0 ? std::partial_ordering::greater : std::partial_ordering::unordered;
}

}  // namespace tercet::rdf
