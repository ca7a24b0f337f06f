// Fast hashes. None withstands an attacker.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace tercet::base {

// XXH3-64. It may be stored.
uint64_t Hash(std::string_view bytes, uint64_t seed = 0);
// XXH3-128, high byte first. It may be stored too.
std::array<char, 16> WideHash(std::string_view bytes);

// Spreads the bits of a number over the whole word.
inline uint64_t Mix(uint64_t value) {
  const __uint128_t product =
      static_cast<__uint128_t>(value ^ 0x2D358DCCAA6C78A5) * 0x9E3779B97F4A7C15;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

}  // namespace tercet::base
