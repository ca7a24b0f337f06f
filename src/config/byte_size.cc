#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/status.h"
#include "tercet/config.h"

namespace tercet {
namespace {

constexpr std::array<std::string_view, 7> kSizeUnits = {"B",   "KiB", "MiB", "GiB",
                                                        "TiB", "PiB", "EiB"};

// The power of two that a unit such as "M", "MB" or "mib" stands for.
std::optional<int> UnitShift(std::string_view unit) {
  std::string lower(unit);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  if (lower.empty() || lower == "b") return 0;
  const size_t index = std::string_view("kmgtpe").find(lower.front());
  const std::string_view rest = std::string_view(lower).substr(1);
  if (index == std::string_view::npos || !(rest.empty() || rest == "b" || rest == "ib")) {
    return std::nullopt;
  }
  return 10 * static_cast<int>(index + 1);
}

}  // namespace

absl::StatusOr<uint64_t> ParseByteSize(std::string_view text) {
  const std::string_view number = text.substr(0, text.find_first_not_of("0123456789."));
  std::string_view unit = text.substr(number.size());
  unit.remove_prefix(std::min(unit.find_first_not_of(' '), unit.size()));
  const std::optional<int> shift = UnitShift(unit);

  // A double holds every whole number of bytes up to 8 PiB exactly.
  double value = 0;
  const char* const end = number.data() + number.size();
  const std::from_chars_result read = std::from_chars(number.data(), end, value);
  if (!shift || read.ec != std::errc() || read.ptr != end ||
      (*shift == 0 && value != std::floor(value))) {
    return base::InvalidArgument("'{}' is not a size; write one such as 512MB or 8GiB",
                                 base::Excerpt(text));
  }
  const double bytes = std::ldexp(value, *shift);
  if (bytes >= 0x1p64)
    return base::InvalidArgument("the size {} is too large", base::Excerpt(text));
  return static_cast<uint64_t>(bytes);
}

std::string FormatByteSize(uint64_t bytes) {
  auto value = static_cast<double>(bytes);
  size_t unit = 0;
  // From 1023.95 on, one decimal would round to 1024.
  for (; value >= 1023.95; value /= 1024) ++unit;
  std::string number = fmt::format("{:.1f}", value);
  if (number.ends_with(".0")) number.resize(number.size() - 2);
  return fmt::format("{} {}", number, kSizeUnits[unit]);
}

}  // namespace tercet
