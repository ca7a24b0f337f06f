#include "source/inline_id.h"

#include <charconv>

#include "rdf/calendar.h"
#include "rdf/characters.h"

namespace tercet::source {
namespace {

using rdf::TermCode;

constexpr int64_t kMillisecondsPerDay = 86'400'000;
constexpr uint64_t kDaysUntilYear10000 = 2'932'897;

// Adds the digits of `text` to the right of `value`. Fails on anything else, and above `limit`.
bool AccumulateDigits(std::string_view text, uint64_t limit, uint64_t& value) {
  for (const unsigned char c : text) {
    if (!rdf::IsDigit(c)) return false;
    value = value * 10 + (c - '0');
    if (value > limit) return false;
  }
  return true;
}

bool IsPlainWholePart(std::string_view digits) {
  return digits.size() == 1 || (!digits.empty() && digits.front() != '0');
}

TermId ParseInteger(std::string_view text) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  uint64_t magnitude = 0;
  if (!IsPlainWholePart(text) ||
      !AccumulateDigits(text, negative ? -kLeastInlineInteger : kGreatestInlineInteger,
                        magnitude) ||
      (negative && magnitude == 0)) {
    return {};
  }
  const auto value = static_cast<int64_t>(magnitude);
  return IntegerId(negative ? -value : value);
}

TermId ParseDecimal(std::string_view text) {
  InlineDecimal decimal = {.negative = text.starts_with('-')};
  text.remove_prefix(decimal.negative ? 1 : 0);
  const std::string_view whole = text.substr(0, text.find('.'));
  const std::string_view fraction = text.substr(std::min(whole.size() + 1, text.size()));
  if (!IsPlainWholePart(whole) || text.ends_with('.') ||
      fraction.size() > InlineDecimal::kMaxScale ||
      !AccumulateDigits(whole, InlineDecimal::kMaxDigits, decimal.digits) ||
      !AccumulateDigits(fraction, InlineDecimal::kMaxDigits, decimal.digits)) {
    return {};
  }
  decimal.scale = fraction.size();
  return decimal.id();
}

// The days since 1970 of the ten characters YYYY-MM-DD, or -1.
int64_t ParseDay(std::string_view text) {
  uint64_t year = 0;
  uint64_t month = 0;
  uint64_t day = 0;
  if (text[4] != '-' || text[7] != '-' || !AccumulateDigits(text.substr(0, 4), 9999, year) ||
      !AccumulateDigits(text.substr(5, 2), 12, month) ||
      !AccumulateDigits(text.substr(8, 2), 31, day) || year < 1970 || month == 0 || day == 0) {
    return -1;
  }
  const rdf::CivilDate date = {static_cast<int64_t>(year), static_cast<int>(month),
                               static_cast<int>(day)};
  return date.day <= rdf::DaysInMonth(date.year, date.month) ? rdf::DaysSinceEpoch(date) : -1;
}

TermId ParseDate(std::string_view text) {
  const int64_t day = text.size() == 10 ? ParseDay(text) : -1;
  return day < 0 ? TermId() : TermId(IdTag::kDate, day);
}

TermId ParseDateTime(std::string_view text) {
  if (text.size() < 20 || text[10] != 'T' || text[13] != ':' || text[16] != ':' ||
      text.back() != 'Z') {
    return {};
  }
  const int64_t day = ParseDay(text);
  uint64_t hour = 0;
  uint64_t minute = 0;
  uint64_t second = 0;
  if (day < 0 || !AccumulateDigits(text.substr(11, 2), 23, hour) ||
      !AccumulateDigits(text.substr(14, 2), 59, minute) ||
      !AccumulateDigits(text.substr(17, 2), 59, second)) {
    return {};
  }
  uint64_t milliseconds = 0;
  if (const std::string_view fraction = text.substr(19, text.size() - 20); !fraction.empty()) {
    if (fraction.size() < 2 || fraction.size() > 4 || fraction.front() != '.' ||
        fraction.back() == '0' || !AccumulateDigits(fraction.substr(1), 999, milliseconds)) {
      return {};
    }
    for (size_t size = fraction.size(); size < 4; ++size) milliseconds *= 10;
  }
  return {IdTag::kDateTime,
          (day * kMillisecondsPerDay) + ((hour * 60 + minute) * 60 + second) * 1000 + milliseconds};
}

// Writes `value` with at least `width` digits.
void AppendDigits(uint64_t value, size_t width, std::string& out) {
  char digits[20];
  const size_t size = std::to_chars(digits, std::end(digits), value).ptr - digits;
  if (size < width) out.append(width - size, '0');
  out.append(digits, size);
}

void AppendDay(uint64_t day, std::string& out) {
  const rdf::CivilDate date = rdf::DateOfDay(static_cast<int64_t>(day));
  AppendDigits(date.year, 4, out);
  AppendDigits(date.month, 2, out += '-');
  AppendDigits(date.day, 2, out += '-');
}

void AppendTimeOfDay(uint64_t milliseconds, std::string& out) {
  AppendDigits(milliseconds / 3'600'000, 2, out += 'T');
  AppendDigits(milliseconds / 60'000 % 60, 2, out += ':');
  AppendDigits(milliseconds / 1000 % 60, 2, out += ':');
  if (milliseconds % 1000 != 0) {
    AppendDigits(milliseconds % 1000, 3, out += '.');
    while (out.back() == '0') out.pop_back();
  }
  out += 'Z';
}

}  // namespace

TermId InlineId(rdf::TermView term) {
  switch (term.code()) {
    case TermCode::kInteger:
      return ParseInteger(term.value());
    case TermCode::kDecimal:
      return ParseDecimal(term.value());
    case TermCode::kDateTime:
      return ParseDateTime(term.value());
    case TermCode::kDate:
      return ParseDate(term.value());
    case TermCode::kBoolean:
      if (term.value() != "true" && term.value() != "false") return {};
      return BooleanId(term.value() == "true");
    default:
      return {};
  }
}

rdf::TermView InlineTerm(TermId id, std::string& out) {
  switch (id.tag()) {
    case IdTag::kInteger: {
      const int64_t value = IntegerOf(id);
      rdf::Encode(TermCode::kInteger, value < 0 ? "-" : "", out);
      AppendDigits(value < 0 ? -value : value, 1, out);
      break;
    }
    case IdTag::kDecimal: {
      const InlineDecimal decimal = InlineDecimal::Of(id);
      rdf::Encode(TermCode::kDecimal, decimal.negative ? "-" : "", out);
      AppendDigits(decimal.digits, decimal.scale + 1, out);
      if (decimal.scale > 0) out.insert(out.size() - decimal.scale, 1, '.');
      break;
    }
    case IdTag::kDateTime:
      if (id.payload() / kMillisecondsPerDay >= kDaysUntilYear10000) return {};
      rdf::Encode(TermCode::kDateTime, "", out);
      AppendDay(id.payload() / kMillisecondsPerDay, out);
      AppendTimeOfDay(id.payload() % kMillisecondsPerDay, out);
      break;
    case IdTag::kDate:
      if (id.payload() >= kDaysUntilYear10000) return {};
      rdf::Encode(TermCode::kDate, "", out);
      AppendDay(id.payload(), out);
      break;
    case IdTag::kBoolean:
      if (id.payload() > 1) return {};
      rdf::Encode(TermCode::kBoolean, id.payload() == 1 ? "true" : "false", out);
      break;
    default:
      return {};
  }
  return rdf::TermView(out);
}

}  // namespace tercet::source

namespace tercet {

std::optional<TermId> EncodeInline(const Term& term) {
  const TermId id = source::InlineId(term);
  return id.empty() ? std::nullopt : std::optional(id);
}

std::optional<Term> DecodeInline(TermId id) {
  Term term;
  if (source::InlineTerm(id, rdf::TermAccess::Encoded(term)).empty()) return std::nullopt;
  return term;
}

}  // namespace tercet
