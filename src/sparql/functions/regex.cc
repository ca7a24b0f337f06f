// The cache of patterns, and REGEX and REPLACE.
#include "sparql/functions/regex.h"

#include <re2/re2.h>

#include <algorithm>
#include <optional>

#include "base/status.h"
#include "base/utf8.h"
#include "sparql/functions/builtin.h"
#include "sparql/functions/required_text.h"

namespace tercet::sparql {
namespace {

constexpr size_t kMaxPatternBytes = 64 * base::kKiB;
constexpr size_t kMaxReplacementParts = 10'000;
constexpr size_t kFewestRowsPrefiltered = 4;
constexpr size_t kCachedPatterns = 16;
constexpr int64_t kBytesPerPattern = 2 * base::kMiB;
// Only one pattern at a time has this much.
constexpr int64_t kBytesPerLargePattern = 16 * base::kMiB;
// A search cannot be interrupted, and at worst takes a step for each byte and each instruction.
constexpr uint64_t kMaxSearchSteps = uint64_t{1} << 31;

// A count copies what it repeats, and \w is 1,500 instructions for all of Unicode but a few for
// ASCII. So a pattern that may have a count is compiled apart for ASCII text.
char32_t HighestToMatch(std::string_view pattern, std::string_view text) {
  return pattern.find('{') != std::string_view::npos && base::IsAscii(text) ? 0x7F : 0x10FFFF;
}

std::string_view FlagsAt(const Arguments& in, size_t index) {
  return index < in.size() ? in[index].text : "";
}

// The pattern of a call whose arguments are the text, the pattern and other simple strings.
const RE2* PatternOf(const Arguments& in, std::string_view flags) {
  if (!in[0].is_string()) return nullptr;
  for (size_t i = 1; i < in.size(); ++i) {
    if (!in[i].is_simple()) return nullptr;
  }
  RegexCache& cache = in.workspace.state().regexes;
  const size_t compilations = cache.compilations();
  const absl::StatusOr<const RE2*> found = cache.Find(in[1].text, flags, in[0].text);
  if (!found.ok()) {
    in.workspace.Fail(found.status());
    return nullptr;
  }
  const RE2* pattern = *found;
  if (cache.compilations() != compilations) in.workspace.Charge(100'000);
  if (pattern == nullptr) return nullptr;
  const uint64_t steps = in[0].text.size() * pattern->ProgramSize();
  if (steps > kMaxSearchSteps) {
    in.workspace.Fail(base::ResourceExhausted(
        "the regular expression \"{}\" is too complex for a text of {} bytes; simplify it, or "
        "shorten the text with SUBSTR",
        base::Excerpt(in[1].text), in[0].text.size()));
  }
  return in.workspace.Charge(steps) ? pattern : nullptr;
}

TermId MatchesPattern(const Arguments& in) {
  const RE2* pattern = PatternOf(in, FlagsAt(in, 2));
  if (pattern == nullptr) return {};
  const re2::StringPiece text(in[0].text.data(), in[0].text.size());
  return source::BooleanId(pattern->Match(text, 0, text.size(), RE2::UNANCHORED, nullptr, 0));
}

// Where the pattern is the same in all rows, only the texts that may match go to RE2.
void MatchRows(Arguments& in, RowSpan rows, TermId* room) {
  const auto is_uniform_text = [](const ColumnView<Value>& column) {
    return column.is_uniform() && column[0].is_simple();
  };
  const auto first =
      std::ranges::find_if(rows, [&](uint32_t row) { return in.columns[0][row].is_string(); });
  if (rows.size() < kFewestRowsPrefiltered || first == rows.end() ||
      !std::ranges::all_of(in.columns.subspan(1), is_uniform_text)) {
    return ForEachRow<MatchesPattern>(in, rows, room);
  }
  in.row = *first;
  if (PatternOf(in, FlagsAt(in, 2)) == nullptr) return ForEachRow<MatchesPattern>(in, rows, room);

  const RequiredText required(in[1].text, FlagsAt(in, 2));
  const auto open = in.workspace.state().row_pool.Take();
  size_t count = 0;
  for (const uint32_t row : rows) {
    const Value& value = in.columns[0][row];
    room[row] = kFalseId;
    if (!value.is_string() ||
        (in.workspace.Charge(value.text.size()) && required.MayMatch(value.text)))
      open[count++] = row;
  }
  ForEachRow<MatchesPattern>(in, open.first(count), room);
}

// Plain text, and then a group of the match unless `group` is negative.
struct ReplacementPart {
  std::string_view text;
  int group = -1;
};

std::optional<std::vector<ReplacementPart>> ParseReplacement(std::string_view text, int groups,
                                                             Workspace& workspace) {
  std::vector<ReplacementPart> parts;
  const auto starts_with_digit = [&] { return !text.empty() && text[0] >= '0' && text[0] <= '9'; };
  for (size_t marks = 0; !text.empty();) {
    const size_t mark = std::min(text.find_first_of("\\$"), text.size());
    if (mark < text.size() && ++marks > kMaxReplacementParts) {
      workspace.Fail(base::ResourceExhausted(
          "a replacement has over {} references and escapes; shorten it", kMaxReplacementParts));
      return std::nullopt;
    }
    parts.push_back({text.substr(0, mark)});
    text.remove_prefix(mark);
    if (text.starts_with("\\\\") || text.starts_with("\\$")) {
      parts.push_back({text.substr(1, 1)});
      text.remove_prefix(2);
    } else if (text.starts_with('$')) {
      text.remove_prefix(1);
      if (!starts_with_digit()) return std::nullopt;
      // A further digit belongs to the number only while that names a group, or stays below 10.
      int group = 0;
      while (starts_with_digit() && group * 10 + (text[0] - '0') <= std::max(groups, 9)) {
        group = group * 10 + (text[0] - '0');
        text.remove_prefix(1);
      }
      if (group <= groups) parts.back().group = group;
    } else if (!text.empty()) {
      return std::nullopt;
    }
  }
  return parts;
}

TermId ReplaceMatches(const Arguments& in) {
  const std::string_view flags = FlagsAt(in, 3);
  const RE2* pattern = PatternOf(in, flags);
  // XPath refuses a pattern that matches the empty string, so every match below makes progress.
  if (pattern == nullptr || pattern->Match("", 0, 0, RE2::UNANCHORED, nullptr, 0)) return {};
  const std::optional<std::vector<ReplacementPart>> parts =
      flags.find('q') != std::string_view::npos
          ? std::vector<ReplacementPart>{{in[2].text}}
          : ParseReplacement(in[2].text, pattern->NumberOfCapturingGroups(), in.workspace);
  if (!parts) return {};
  int wanted = 1;
  for (const ReplacementPart& part : *parts) wanted = std::max(wanted, part.group + 1);
  std::vector<re2::StringPiece> groups(wanted);

  Workspace& workspace = in.workspace;
  std::string& out = workspace.buffer();
  const auto append = [&](std::string_view piece) {
    if (workspace.Admit(out.size() + piece.size())) out += piece;
  };
  const std::string_view text = in[0].text;
  size_t done = 0;
  while (done < text.size() && pattern->Match({text.data(), text.size()}, done, text.size(),
                                              RE2::UNANCHORED, groups.data(), wanted)) {
    if (!workspace.Charge(text.size() - done + parts->size())) return {};
    const size_t start = groups[0].data() - text.data();
    append(text.substr(done, start - done));
    for (const ReplacementPart& part : *parts) {
      append(part.text);
      if (part.group >= 0) append({groups[part.group].data(), groups[part.group].size()});
    }
    done = start + groups[0].size();
  }
  if (done == 0) return in[0].id;
  append(text.substr(done));
  return workspace.MakeLike(in[0], workspace.Keep(out));
}

}  // namespace

absl::Status RegexCache::Compile(Entry& entry) {
  if (entry.pattern.size() + entry.flags.size() > kMaxPatternBytes) {
    return base::ResourceExhausted("it is over {} KiB; split it", kMaxPatternBytes / base::kKiB);
  }
  const absl::StatusOr<std::string> translated =
      TranslateRegex(entry.pattern, entry.flags, entry.highest);
  if (absl::IsInvalidArgument(translated.status())) return absl::OkStatus();
  RETURN_IF_ERROR(translated.status());
  const auto compile = [&](int64_t bytes) {
    RE2::Options options;
    options.set_log_errors(false);
    options.set_max_mem(bytes);
    entry.compiled = std::make_shared<const RE2>(*translated, options);
    return entry.compiled->error_code();
  };
  RE2::ErrorCode error = compile(kBytesPerPattern);
  if (error == RE2::ErrorPatternTooLarge) {
    std::erase_if(entries_, [](const Entry& other) { return other.is_large; });
    entry.is_large = true;
    error = compile(kBytesPerLargePattern);
  }
  if (error == RE2::ErrorPatternTooLarge) {
    return base::ResourceExhausted(
        "it needs over {} MiB once compiled; use narrower classes such as [a-z], or + and STRLEN "
        "in "
        "place of a count",
        kBytesPerLargePattern / base::kMiB);
  }
  if (error == RE2::ErrorRepeatSize) {
    return base::ResourceExhausted(
        "it repeats a part over 1,000 times; use + and STRLEN in place of the count");
  }
  if (error != RE2::NoError) entry.compiled = nullptr;
  return absl::OkStatus();
}

absl::StatusOr<const RE2*> RegexCache::Find(std::string_view pattern, std::string_view flags,
                                            std::string_view text) {
  const char32_t highest = HighestToMatch(pattern, text);
  const auto known = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return entry.highest == highest && entry.pattern == pattern && entry.flags == flags;
  });
  if (known != entries_.end()) {
    std::rotate(entries_.begin(), known, known + 1);
    return entries_.front().compiled.get();
  }
  ++compilations_;
  Entry entry = {std::string(pattern), std::string(flags), highest};
  if (const absl::Status status = Compile(entry); !status.ok()) {
    return base::At(fmt::format("cannot use the regular expression \"{}\"", base::Excerpt(pattern)),
                    status);
  }
  if (entries_.size() == kCachedPatterns) entries_.pop_back();
  return entries_.insert(entries_.begin(), std::move(entry))->compiled.get();
}

Builtin FindRegexBuiltin(Function function) {
  if (function == Function::kRegex) return MatchRows;
  if (function == Function::kReplace) return ForEachRow<ReplaceMatches>;
  return nullptr;
}

}  // namespace tercet::sparql
