// What the text syntaxes accept at most. Together these bound a parser's memory and stack.
#pragma once

#include <cstddef>
#include <string_view>

namespace tercet::formats {

// One line of N-Triples or N-Quads, or one token or comment of the other syntaxes. The largest term
// that a store takes has 64 MiB, and an escape spends six bytes on one.
inline constexpr size_t kMaxUnbrokenBytes = size_t{512} << 20;

// Square and round brackets within each other, in Turtle and TriG.
inline constexpr size_t kMaxBracketDepth = 1000;

// Ignored at the start of a text.
inline constexpr std::string_view kUtf8ByteOrderMark = "\xEF\xBB\xBF";

}  // namespace tercet::formats
