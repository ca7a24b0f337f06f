// XPath's regular expressions, compiled for RE2.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace re2 {
class RE2;
}

namespace tercet::sparql {

// The pattern in RE2's syntax, with the flags in it. Nothing if either is invalid, or the pattern
// has a back-reference or is too large. RE2 finds the remaining mistakes.
std::optional<std::string> TranslateRegex(std::string_view pattern, std::string_view flags);

// The patterns used last.
class RegexCache {
 public:
  // Null if the pattern cannot be used. The result lasts until the next call.
  const re2::RE2* Find(std::string_view pattern, std::string_view flags);
  // How many patterns it has compiled.
  size_t compilations() const { return compilations_; }

 private:
  struct Entry {
    std::string pattern;
    std::string flags;
    std::shared_ptr<const re2::RE2> compiled;
  };

  std::vector<Entry> entries_;  // The latest first.
  size_t compilations_ = 0;
};

}  // namespace tercet::sparql
