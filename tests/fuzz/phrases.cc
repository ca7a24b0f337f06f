// Most changes of single bytes only make a syntax error. Changing whole phrases gets past the
// parser.
#include <algorithm>
#include <array>
#include <cctype>

#include "fuzz/target.h"

namespace tercet::fuzz {
namespace {

constexpr std::string_view kOpeners = "({[";
constexpr std::string_view kClosers = ")}]";
constexpr std::string_view kPhraseEnds = "({[)}] \t\r\n,;";
constexpr size_t kPhrasesKeptPerKind = 1024;
constexpr size_t kMostPhraseBytes = 200;

// Phrases of one kind can often stand for each other.
enum PhraseKind : uint8_t { kTerm, kCall, kGroup, kLine, kOther, kPhraseKinds };

struct Phrase {
  size_t at;
  size_t size;
  PhraseKind kind;
};

bool IsAmong(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

// The end of the bracketed group at `at`.
size_t GroupEnd(std::string_view text, size_t at) {
  for (size_t depth = 0; at < text.size();) {
    const char c = text[at++];
    if (IsAmong(c, kOpeners)) ++depth;
    if (IsAmong(c, kClosers) && --depth == 0) break;
  }
  return at;
}

// A line, or the word, string, call or group around a random place. `text` is not empty.
Phrase ChoosePhrase(std::string_view text, Mutation& mutation) {
  size_t at = mutation.Below(text.size());
  if (mutation.Below(8) == 0) {
    at = at == 0 ? 0 : text.rfind('\n', at - 1) + 1;
    return {at, std::min(text.find('\n', at), text.size() - 1) + 1 - at, kLine};
  }
  if (const size_t group = text.find('{', at); group < text.size() && mutation.Below(6) == 0) {
    return {group, GroupEnd(text, group) - group, kGroup};
  }
  while (at > 0 && !IsAmong(text[at - 1], kPhraseEnds)) --at;
  const char first = text[at];
  if (IsAmong(first, kOpeners)) return {at, GroupEnd(text, at) - at, first == '{' ? kGroup : kCall};
  const size_t quoted = IsAmong(first, "\"'") ? text.find(first, at + 1) : at;
  const size_t end = std::min(text.find_first_of(kPhraseEnds, quoted), text.size());
  if (text.substr(end).starts_with('(')) return {at, GroupEnd(text, end) - at, kCall};
  const std::string_view word = text.substr(at, end - at);
  const bool is_term = word.find_first_of("?:\"'0123456789") != std::string_view::npos;
  return {at, word.size(), is_term ? kTerm : kOther};
}

}  // namespace

void MutatePhrases(std::string& input, Mutation& mutation) {
  if (input.empty() || mutation.Below(3) == 0) {
    return mutation.ChangeBytes(input, mutation.most_bytes);
  }
  static std::array<std::vector<std::string>, kPhraseKinds> seen;
  const Phrase kept = ChoosePhrase(input, mutation);
  if (std::vector<std::string>& phrases = seen[kept.kind]; kept.size <= kMostPhraseBytes) {
    const bool is_full = phrases.size() == kPhrasesKeptPerKind;
    (is_full ? phrases[mutation.Below(phrases.size())] : phrases.emplace_back()) =
        input.substr(kept.at, kept.size);
  }

  const Phrase old = ChoosePhrase(input, mutation);
  PhraseKind kind = old.kind;
  if (kind <= kCall && mutation.Below(4) == 0) kind = kind == kTerm ? kCall : kTerm;
  std::string phrase = seen[kind].empty() ? "" : seen[kind][mutation.Below(seen[kind].size())];
  switch (mutation.Below(8)) {
    case 0:
      input.insert(old.at, kind == kLine ? phrase : phrase + ' ');
      return;
    case 1:
      phrase.clear();
      break;
    case 2:
      phrase = input.substr(old.at, old.size);
      mutation.ChangeBytes(phrase, phrase.size() + 16);
      break;
    default:
      break;
  }
  input.replace(old.at, old.size, phrase);
}

}  // namespace tercet::fuzz
