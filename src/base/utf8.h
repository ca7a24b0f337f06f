// UTF-8, one code point at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace tercet::base {

struct CodePoint {
  char32_t value = 0;
  // The bytes that it takes, or 0 if the text does not start with valid UTF-8.
  size_t size = 0;
};

// Whether UTF-8 can hold `value`: it is within Unicode and not a surrogate.
constexpr bool IsScalarValue(char32_t value) {
  return value < 0xD800 || (value > 0xDFFF && value <= 0x10FFFF);
}

// The first code point of `text`.
CodePoint DecodeUtf8(std::string_view text);
// `value` must be a scalar value.
void AppendUtf8(char32_t value, std::string& out);

// The length of the longest start of `text` that is ASCII, or valid UTF-8.
size_t AsciiPrefix(std::string_view text);
size_t ValidUtf8Prefix(std::string_view text);

inline bool IsAscii(std::string_view text) { return AsciiPrefix(text) == text.size(); }
inline bool IsValidUtf8(std::string_view text) { return ValidUtf8Prefix(text) == text.size(); }

size_t CountCodePoints(std::string_view text);

}  // namespace tercet::base
