#include "config/nearest_name.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace tercet::config {
namespace {

// The fewest insertions, deletions and replacements that turn one text into the other.
size_t EditDistance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (c == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string SuggestName(std::string_view given, std::span<const std::string> names) {
  // A name that only adds to what was given comes before any other.
  const auto remoteness = [given](const std::string& name) {
    return std::pair(name.find(given) == std::string::npos, EditDistance(given, name));
  };
  std::string advice = fmt::format("did you mean '{}'? The choices are ",
                                   *std::ranges::min_element(names, {}, remoteness));
  for (const std::string& name : names) {
    if (&name != &names.front()) advice += ", ";
    advice += name;
  }
  return advice;
}

}  // namespace tercet::config
