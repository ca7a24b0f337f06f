// From XPath's syntax to RE2's. Character classes differ the most, so each is worked out as a set
// of code points and handed over as plain ranges.
#include <unicode/uchar.h>
#include <unicode/uniset.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <utility>

#include "base/status.h"
#include "base/utf8.h"
#include "rdf/characters.h"
#include "sparql/functions/regex.h"

namespace tercet::sparql {
namespace {

constexpr size_t kMaxTranslatedBytes = size_t{1} << 20;
// Of groups, and of subtractions.
constexpr int kMaxRegexDepth = 100;
// Each takes up to a millisecond to work out.
constexpr int kMaxRegexSets = 1000;
// One past the greatest count that RE2 takes.
constexpr uint64_t kExcessiveRegexCount = 1001;

void AppendRegexCodePoint(char32_t c, std::string& out) {
  if (rdf::IsLetter(c) || rdf::IsDigit(c)) {
    out += static_cast<char>(c);
    return;
  }
  char digits[8];
  out.append("\\x{").append(digits, std::to_chars(digits, std::end(digits), uint32_t{c}, 16).ptr);
  out += '}';
}

// The code points with a general category, such as "Lu", or in a block, such as "IsBasicLatin".
bool FindUnicodeProperty(std::string_view name, icu::UnicodeSet& set) {
  const bool is_block = name.starts_with("Is");
  if (!is_block && name.size() > 2) return false;
  const UProperty property = is_block ? UCHAR_BLOCK : UCHAR_GENERAL_CATEGORY_MASK;
  const int32_t value =
      u_getPropertyValueEnum(property, std::string(name.substr(is_block ? 2 : 0)).c_str());
  if (value == UCHAR_INVALID_CODE) return false;
  UErrorCode error = U_ZERO_ERROR;
  set.applyIntPropertyValue(property, value, error);
  return U_SUCCESS(error) != 0;
}

// XML's NameStartChar, or NameChar.
icu::UnicodeSet XmlNameSet(bool start) {
  icu::UnicodeSet set(0x10000, 0xEFFFF);
  set.add(':');
  if (!start) set.add('.');
  for (UChar32 c = 0; c < 0x10000; ++c) {
    if (start ? rdf::IsNameStart(c) : rdf::IsNameChar(c)) set.add(c);
  }
  return set;
}

class RegexTranslator {
 public:
  RegexTranslator(std::string_view pattern, std::string_view flags, char32_t highest)
      : rest_(pattern),
        highest_(static_cast<UChar32>(highest)),
        dot_all_(HasFlag(flags, 's')),
        multiline_(HasFlag(flags, 'm')),
        any_case_(HasFlag(flags, 'i')),
        spaced_(HasFlag(flags, 'x')),
        literal_(HasFlag(flags, 'q')) {}

  absl::StatusOr<std::string> Translate() {
    if (any_case_) out_ += "(?i)";
    if (multiline_) out_ += "(?m)";
    while (!rest_.empty()) {
      if (literal_) {
        AppendRegexCodePoint(Take(), out_);
      } else if (!TranslateToken()) {
        return refusal_.ok() ? base::InvalidArgument("the pattern is invalid") : refusal_;
      }
      if (out_.size() > kMaxTranslatedBytes) {
        return base::ResourceExhausted(
            "its classes are too large; use fewer, or narrower ones such as [a-z]");
      }
    }
    return std::move(out_);
  }

 private:
  static constexpr char32_t kEnd = 0x110000;

  static bool HasFlag(std::string_view flags, char flag) {
    return flags.find(flag) != std::string_view::npos;
  }

  // Each returns false once the pattern is past the limit.
  bool Deepen(int& depth) {
    if (++depth <= kMaxRegexDepth) return true;
    refusal_ = base::ResourceExhausted("it nests over {} deep; flatten it", kMaxRegexDepth);
    return false;
  }
  bool CountSet() {
    if (++sets_ <= kMaxRegexSets) return true;
    refusal_ = base::ResourceExhausted("it has over {} classes; split it", kMaxRegexSets);
    return false;
  }

  void SkipSpace() {
    if (!spaced_ || literal_ || class_depth_ > 0) return;
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  }
  char32_t Take() {
    SkipSpace();
    if (rest_.empty()) return kEnd;
    const base::CodePoint c = base::DecodeUtf8(rest_);
    rest_.remove_prefix(c.size);
    return c.value;
  }
  bool TakeIf(char c) {
    SkipSpace();
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  // The ASCII text before the next '}', which it takes too.
  std::optional<std::string> TakeUntilBrace() {
    std::string text;
    for (char32_t c = Take(); c != '}'; c = Take()) {
      if (c == 0 || c >= 0x80) return std::nullopt;
      text += static_cast<char>(c);
    }
    return text;
  }

  bool TranslateToken() {
    const char32_t c = Take();
    switch (c) {
      case kEnd:
        return true;
      case '.':
        out_ += dot_all_ ? "(?s:.)" : "[^\\n\\r]";
        return true;
      case '(':
        out_ += '(';
        if (TakeIf('?')) {
          if (!TakeIf(':')) return false;
          out_ += "?:";
        } else {
          ++groups_;
        }
        return Deepen(group_depth_);
      case ')':
        out_ += ')';
        return --group_depth_ >= 0;
      case '^':
      case '$':
      case '|':
      case '?':
      case '*':
      case '+':
        out_ += static_cast<char>(c);
        return true;
      case '{':
        return TranslateCount();
      case '}':
      case ']':
        return false;
      case '[': {
        icu::UnicodeSet set;
        return TakeClass(set) && AppendSet(set);
      }
      case '\\':
        return TranslateEscape();
      default:
        AppendRegexCodePoint(c, out_);
        return true;
    }
  }

  // RE2 would read a malformed count, or one with leading zeros, as plain text.
  bool TranslateCount() {
    const std::optional<std::string> text = TakeUntilBrace();
    if (!text) return false;
    uint64_t least = 0;
    const auto append_number = [&](std::string_view digits) {
      uint64_t number = UINT64_MAX;  // It stays so if the digits overflow.
      const char* end = std::from_chars(digits.begin(), digits.end(), number).ptr;
      out_ += std::to_string(std::min(number, kExcessiveRegexCount));
      return !digits.empty() && end == digits.end() && std::exchange(least, number) <= number;
    };
    const std::string_view count = *text;
    const size_t comma = count.find(',');
    out_ += '{';
    if (!append_number(count.substr(0, comma))) return false;
    if (comma != std::string_view::npos) {
      out_ += ',';
      if (comma + 1 < count.size() && !append_number(count.substr(comma + 1))) return false;
    }
    out_ += '}';
    return true;
  }

  bool TranslateEscape() {
    const char32_t letter = Take();
    if (const char32_t c = EscapedCharacter(letter); c != kEnd) {
      AppendRegexCodePoint(c, out_);
      return true;
    }
    if (letter >= '1' && letter <= '9' && letter - '0' <= groups_) {
      refusal_ = base::Unimplemented(
          "back-references are not supported; take the parts out with REPLACE and compare them");
      return false;
    }
    icu::UnicodeSet set;
    return AddEscapedSet(letter, set) && AppendSet(set);
  }

  // The one character that a backslash and `c` stand for, or kEnd.
  static char32_t EscapedCharacter(char32_t c) {
    if (c == 'n') return '\n';
    if (c == 'r') return '\r';
    if (c == 't') return '\t';
    return std::u32string_view(U"\\|.?*+(){}-[]^$").find(c) != std::u32string_view::npos ? c : kEnd;
  }

  bool AddEscapedSet(char32_t letter, icu::UnicodeSet& target) {
    if (!rdf::IsLetter(letter) || !CountSet()) return false;
    icu::UnicodeSet set;
    UErrorCode error = U_ZERO_ERROR;
    const char lower = rdf::ToLower(static_cast<char>(letter));
    if (lower == 's') {
      set.add(' ').add('\t').add('\n').add('\r');
    } else if (lower == 'd' || lower == 'w') {
      const uint32_t mask =
          lower == 'd' ? U_GC_ND_MASK : U_GC_L_MASK | U_GC_M_MASK | U_GC_N_MASK | U_GC_S_MASK;
      set.applyIntPropertyValue(UCHAR_GENERAL_CATEGORY_MASK, static_cast<int32_t>(mask), error);
    } else if (lower == 'i' || lower == 'c') {
      set = XmlNameSet(lower == 'i');
    } else if (lower == 'p' && TakeIf('{')) {
      const std::optional<std::string> name = TakeUntilBrace();
      if (!name || !FindUnicodeProperty(*name, set)) return false;
    } else {
      return false;
    }
    target.addAll(letter == static_cast<char32_t>(lower) ? set : set.complement());
    return U_SUCCESS(error) != 0;
  }

  // Reads a character, a range or an escape inside a class.
  bool TakeClassPart(icu::UnicodeSet& ranges, icu::UnicodeSet& escapes) {
    char32_t first = Take();
    if (first == kEnd || first == '[' || first == ']') return false;
    if (first == '\\') {
      const char32_t letter = Take();
      first = EscapedCharacter(letter);
      if (first == kEnd) return AddEscapedSet(letter, escapes);
    }
    char32_t last = first;
    if (!rest_.starts_with("-]") && !rest_.starts_with("-[") && TakeIf('-')) {
      last = Take();
      if (last == '\\') last = EscapedCharacter(Take());
      if (last == kEnd || last < first) return false;
    }
    ranges.add(static_cast<UChar32>(first), static_cast<UChar32>(last));
    return true;
  }

  // Reads what follows a '['.
  bool TakeClass(icu::UnicodeSet& set) {
    if (!Deepen(class_depth_) || !CountSet()) return false;
    const bool negated = TakeIf('^');
    icu::UnicodeSet escapes;
    do {
      if (!TakeClassPart(set, escapes)) return false;
    } while (!rest_.starts_with(']') && !rest_.starts_with("-["));
    // The flag i widens characters and ranges, but not an escape such as \p{Lu}.
    if (any_case_) set.closeOver(USET_CASE_INSENSITIVE).removeAllStrings();
    set.addAll(escapes);
    if (negated) set.complement();
    if (TakeIf('-') && TakeIf('[')) {
      icu::UnicodeSet removed;
      if (!TakeClass(removed)) return false;
      set.removeAll(removed);
    }
    const bool closed = TakeIf(']');
    --class_depth_;
    return closed;
  }

  bool AppendSet(icu::UnicodeSet& set) {
    set.retain(0, highest_);
    out_ += "(?-i:[";
    if (set.getRangeCount() == 0) out_ += "^\\x{0}-\\x{10ffff}";
    for (int32_t i = 0; i < set.getRangeCount(); ++i) {
      AppendRegexCodePoint(set.getRangeStart(i), out_);
      if (set.getRangeEnd(i) != set.getRangeStart(i)) {
        AppendRegexCodePoint(set.getRangeEnd(i), out_ += '-');
      }
    }
    out_ += "])";
    return set.isBogus() == 0;
  }

  std::string_view rest_;
  UChar32 highest_;
  bool dot_all_;
  bool multiline_;
  bool any_case_;
  bool spaced_;
  bool literal_;
  int group_depth_ = 0;
  int class_depth_ = 0;
  int sets_ = 0;
  uint32_t groups_ = 0;  // Those that capture.
  std::string out_;
  absl::Status refusal_;  // Why a pattern that may be valid cannot be used.
};

}  // namespace

absl::StatusOr<std::string> TranslateRegex(std::string_view pattern, std::string_view flags,
                                           char32_t highest) {
  if (flags.find_first_not_of("smixq") != std::string_view::npos || !base::IsValidUtf8(pattern)) {
    return base::InvalidArgument("the flags or the pattern's bytes are invalid");
  }
  return RegexTranslator(pattern, flags, highest).Translate();
}

}  // namespace tercet::sparql
