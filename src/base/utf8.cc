#include "base/utf8.h"

#include <algorithm>

#include "base/coding.h"

namespace tercet::base {

CodePoint DecodeUtf8(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const size_t size = 2 + static_cast<size_t>(lead >= 0xE0) + static_cast<size_t>(lead >= 0xF0);
  if (text.size() < size) return {};
  char32_t value = lead & (0x7FU >> size);
  for (size_t i = 1; i < size; ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if ((byte & 0xC0) != 0x80) return {};
    value = value << 6 | (byte & 0x3FU);
  }
  constexpr char32_t kSmallest[] = {0, 0, 0x80, 0x800, 0x10000};
  if (value < kSmallest[size] || !IsScalarValue(value)) return {};
  return {value, size};
}

void AppendUtf8(char32_t value, std::string& out) {
  if (value < 0x80) {
    out += static_cast<char>(value);
    return;
  }
  const int trailing = 1 + static_cast<int>(value >= 0x800) + static_cast<int>(value >= 0x10000);
  constexpr unsigned kLead[] = {0, 0xC0, 0xE0, 0xF0};
  out += static_cast<char>(kLead[trailing] | value >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i)
    out += static_cast<char>(0x80 | (value >> (6 * i) & 0x3F));
}

size_t AsciiPrefix(std::string_view text) {
  size_t at = 0;
  while (at + 8 <= text.size() &&
         (LoadUnaligned<uint64_t>(text.data() + at) & 0x8080808080808080) == 0) {
    at += 8;
  }
  while (at < text.size() && static_cast<unsigned char>(text[at]) < 0x80) ++at;
  return at;
}

size_t ValidUtf8Prefix(std::string_view text) {
  size_t at = 0;
  while (true) {
    at += AsciiPrefix(text.substr(at));
    const size_t size = DecodeUtf8(text.substr(at)).size;
    if (size == 0) return at;
    at += size;
  }
}

size_t CountCodePoints(std::string_view text) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  size_t count = text.size();
  for (; text.size() >= sizeof(uint64_t); text.remove_prefix(sizeof(uint64_t))) {
    // A byte that continues a code point has its top bit set and the next clear.
    const auto word = LoadUnaligned<uint64_t>(text.data());
    count -= ((word >> 7 & ~word >> 6 & kOnes) * kOnes) >> 56;
  }
  return count - std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) == 0x80; });
}

}  // namespace tercet::base
