#include "server/routes/update_text.h"

#include <algorithm>

#include "server/http/header_text.h"

namespace tercet::server::routes {
namespace {

// The length of the string literal that `text` starts with.
size_t LiteralLength(std::string_view text) {
  const bool is_long = text.starts_with(R"(""")") || text.starts_with("'''");
  const std::string_view quotes = text.substr(0, is_long ? 3 : 1);
  for (size_t at = quotes.size(); at < text.size(); at += text[at] == '\\' ? 2 : 1) {
    if (text.substr(at).starts_with(quotes)) return at + quotes.size();
  }
  return text.size();
}

// Of a literal, a comment, an IRI, a word or else one character. It may be past the end.
size_t TokenLength(std::string_view text) {
  if (text[0] == '"' || text[0] == '\'') return LiteralLength(text);
  if (text[0] == '#') return text.find_first_of("\r\n");
  if (text[0] == '<') {
    const size_t end = text.find_first_of("<>\"{}|^` \t\r\n", 1);
    return end != std::string_view::npos && text[end] == '>' ? end + 1 : 1;
  }
  constexpr std::string_view kWordEnds = "\"'#<{}; \t\r\n";
  size_t at = 0;
  while (at < text.size() && kWordEnds.find(text[at]) == std::string_view::npos) {
    at += text[at] == '\\' ? 2 : 1;
  }
  return std::max<size_t>(at, 1);
}

}  // namespace

bool NamesItsDataset(std::string_view update) {
  // The parser passes over a byte-order mark.
  if (update.starts_with("\xEF\xBB\xBF")) update.remove_prefix(3);
  while (!update.empty()) {
    const std::string_view token = update.substr(0, TokenLength(update));
    if (SameIgnoringCase(token, "USING") || SameIgnoringCase(token, "WITH")) return true;
    update.remove_prefix(token.size());
  }
  return false;
}

}  // namespace tercet::server::routes
