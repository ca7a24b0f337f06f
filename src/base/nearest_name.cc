#include "base/nearest_name.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

namespace tercet::base {
namespace {

char LowerAscii(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// The fewest insertions, deletions and replacements that turn one text into the other.
size_t EditDistance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (LowerAscii(c) == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

const std::string& NearestName(std::string_view given, std::span<const std::string> names) {
  // A name that only adds to what was given comes before any other, and one with the same letters
  // before others that are as far.
  return *std::ranges::min_element(names, {}, [given](const std::string& name) {
    return std::tuple(name.find(given) == std::string::npos, EditDistance(given, name),
                      !std::ranges::is_permutation(given, name));
  });
}

}  // namespace

std::string SuggestName(std::string_view given, std::span<const std::string> names) {
  std::string advice =
      fmt::format("did you mean '{}'? The choices are ", NearestName(given, names));
  for (const std::string& name : names) {
    if (&name != &names.front()) advice += ", ";
    advice += name;
  }
  return advice;
}

std::string NearMiss(std::string_view given, std::span<const std::string> names) {
  if (names.empty()) return "";
  const std::string& name = NearestName(given, names);
  const size_t distance = EditDistance(given, name);
  const bool is_near = distance <= std::min<size_t>(given.size() / 2, 2) ||
                       (distance == 2 && std::ranges::is_permutation(given, name)) ||
                       (given.size() > 2 && name.starts_with(given));
  return is_near ? fmt::format(" (did you mean '{}'?)", name) : "";
}

}  // namespace tercet::base
