// Plain text that every match of a regular expression has. Looking for it rejects most texts in a
// fraction of the time that the expression would take.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tercet::sparql {

class RequiredText {
 public:
  // `pattern` and `flags` are XPath's, and valid.
  RequiredText(std::string_view pattern, std::string_view flags);

  // False only if the expression matches nowhere in `text`.
  bool MayMatch(std::string_view text) const;

 private:
  bool ignores_case_;
  // Whether a letter of theirs has a case variant outside ASCII.
  bool has_wide_variants_ = false;
  // ASCII, the longest first.
  std::vector<std::string> pieces_;
};

}  // namespace tercet::sparql
