// XPath's regular expressions, compiled for RE2.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace re2 {
class RE2;
}

namespace tercet::sparql {

// The pattern in RE2's syntax, with the flags in it, for text with no code point above `highest`.
// InvalidArgument if the pattern or the flags are invalid, though RE2 finds the remaining mistakes.
// Any other error says what a valid pattern has that Tercet cannot match.
absl::StatusOr<std::string> TranslateRegex(std::string_view pattern, std::string_view flags,
                                           char32_t highest);

// The patterns used last.
class RegexCache {
 public:
  // The pattern, fit to search `text`. Null if it is invalid, and an error if it is valid but
  // cannot be used. The result lasts until the next call.
  absl::StatusOr<const re2::RE2*> Find(std::string_view pattern, std::string_view flags,
                                       std::string_view text);
  // How many patterns it has compiled.
  size_t compilations() const { return compilations_; }

 private:
  struct Entry {
    std::string pattern;
    std::string flags;
    char32_t highest;
    std::shared_ptr<const re2::RE2> compiled = {};
    bool is_large = false;
  };

  absl::Status Compile(Entry& entry);

  std::vector<Entry> entries_;  // The latest first.
  size_t compilations_ = 0;
};

}  // namespace tercet::sparql
