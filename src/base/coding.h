// Integers as bytes.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

namespace tercet::base {

static_assert(std::endian::native == std::endian::little, "Tercet needs a little-endian machine");

template <typename T>
T LoadUnaligned(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof(T));
  return value;
}

template <typename T>
void StoreUnaligned(T value, void* to) {
  std::memcpy(to, &value, sizeof(T));
}

// Big-endian numbers sort as bytes the way they do as numbers.
inline uint64_t LoadBigEndian(const char* from) {
  return __builtin_bswap64(LoadUnaligned<uint64_t>(from));
}
inline void StoreBigEndian(uint64_t value, char* to) {
  StoreUnaligned(__builtin_bswap64(value), to);
}
inline void AppendBigEndian(uint64_t value, std::string& out) {
  char bytes[8];
  StoreBigEndian(value, bytes);
  out.append(bytes, sizeof(bytes));
}

// A varint holds seven bits a byte, lowest first; the top bit says that more follow.
inline constexpr size_t kMaxVarintBytes = 10;

// Returns the end of what it wrote.
inline char* StoreVarint(uint64_t value, char* to) {
  for (; value >= 0x80; value >>= 7) *to++ = static_cast<char>(value | 0x80);
  *to++ = static_cast<char>(value);
  return to;
}

inline void AppendVarint(uint64_t value, std::string& out) {
  for (; value >= 0x80; value >>= 7) out += static_cast<char>(value | 0x80);
  out += static_cast<char>(value);
}

// The Take functions remove an item from the front of `in`, or return nothing if it is cut short.
inline std::optional<uint64_t> TakeVarint(std::string_view& in) {
  uint64_t value = 0;
  for (size_t i = 0; i < in.size() && i < kMaxVarintBytes; ++i) {
    const auto byte = static_cast<unsigned char>(in[i]);
    // The last byte has room for one bit.
    if (i == kMaxVarintBytes - 1 && byte > 1) break;
    value |= static_cast<uint64_t>(byte & 0x7F) << (7 * i);
    if (byte < 0x80) {
      in.remove_prefix(i + 1);
      return value;
    }
  }
  return std::nullopt;
}

// Bytes after their length as a varint.
inline void AppendSized(std::string_view bytes, std::string& out) {
  AppendVarint(bytes.size(), out);
  out += bytes;
}

inline std::optional<std::string_view> TakeSized(std::string_view& in) {
  const std::optional<uint64_t> size = TakeVarint(in);
  if (!size || *size > in.size()) return std::nullopt;
  const std::string_view bytes = in.substr(0, *size);
  in.remove_prefix(*size);
  return bytes;
}

}  // namespace tercet::base
