// Choosing a column's shape, and packing its codes.
#include <algorithm>

#include "dense/column.h"

namespace tercet::dense {
namespace {

constexpr unsigned kBlocksPerSearch = 16;
// Codes this narrow are not worth more bases.
constexpr unsigned kNarrowBits = 6;

ColumnShape OneBase(uint64_t spread) {
  const unsigned bits = std::bit_width(spread);
  return {.offset_bits = static_cast<uint8_t>(bits > kMostPackedBits ? 64 : bits)};
}

// The offset bits of the smallest shape with several bases, or 64 if one base is about as good.
// One base decodes faster, so more must save an eighth.
unsigned BestOffsetBits(std::span<const uint64_t> values, uint64_t least, ColumnShape one_base) {
  std::array<uint64_t, kKeysPerBlock> sorted;
  std::ranges::transform(values, sorted.begin(), [&](uint64_t value) { return value - least; });
  std::sort(sorted.begin(), sorted.begin() + values.size());
  // Neighbours lie in different cells if they differ above the offset's bits.
  std::array<unsigned, 65> by_top_difference = {};
  for (size_t i = 1; i < values.size(); ++i) {
    ++by_top_difference[std::bit_width(sorted[i] ^ sorted[i - 1])];
  }
  unsigned best = 64;
  size_t best_bytes = one_base.bytes(values.size()) / 8 * 7;
  unsigned last_base = 0;
  for (unsigned bits = 64; bits-- > 0;) {
    last_base += by_top_difference[bits + 1];
    const ColumnShape shape = {static_cast<uint8_t>(bits), static_cast<uint8_t>(last_base)};
    if (shape.valid() && shape.bytes(values.size()) < best_bytes) {
      best = bits;
      best_bytes = shape.bytes(values.size());
    }
  }
  return best;
}

void PackCodes(std::span<const uint64_t> codes, unsigned bits, char* out) {
  if (bits == 64) {
    std::memcpy(out, codes.data(), codes.size_bytes());
    return;
  }
  uint64_t pending = 0;
  unsigned filled = 0;
  for (const uint64_t code : codes) {
    pending |= code << filled;
    filled += bits;
    base::StoreUnaligned(pending, out);
    out += filled / 8;
    pending >>= filled / 8 * 8;
    filled %= 8;
  }
}

}  // namespace

ColumnShape ColumnEncoder::Assign(std::span<const uint64_t> values, uint64_t least,
                                  unsigned offset_bits) {
  const uint64_t offset_mask = (uint64_t{1} << offset_bits) - 1;
  // A base's number plus one, by the hash of its cell.
  std::array<uint16_t, 4 * kKeysPerBlock> slots = {};
  size_t bases = 0;
  for (size_t row = 0; row < values.size(); ++row) {
    const uint64_t offset = (values[row] - least) & offset_mask;
    const uint64_t base = values[row] - offset;
    size_t slot = ((values[row] - least) >> offset_bits) * 0x9E3779B97F4A7C15 >> 54;
    while (slots[slot] != 0 && bases_[slots[slot] - 1] != base) slot = (slot + 1) % slots.size();
    if (slots[slot] == 0) {
      bases_[bases++] = base;
      slots[slot] = bases;
    }
    codes_[row] = (slots[slot] - uint64_t{1}) << offset_bits | offset;
  }
  return {static_cast<uint8_t>(offset_bits), static_cast<uint8_t>(bases - 1)};
}

ColumnShape ColumnEncoder::Encode(std::span<const uint64_t> values, std::string& out) {
  const size_t rows = values.size();
  uint64_t least = values[0];
  uint64_t most = values[0];
  for (const uint64_t value : values) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  const ColumnShape one_base = OneBase(most - least);
  const auto shape_for = [&](unsigned offset_bits) {
    if (offset_bits == 64) return one_base;
    const ColumnShape several = Assign(values, least, offset_bits);
    return several.valid() && several.bytes(rows) < one_base.bytes(rows) ? several : one_base;
  };
  ColumnShape shape = one_base;
  if (one_base.offset_bits > kNarrowBits) {
    shape = shape_for(offset_bits_);
    if (blocks_until_search_-- == 0 || shape.bytes(rows) > bytes_ + (bytes_ / 2)) {
      offset_bits_ = BestOffsetBits(values, least, one_base);
      shape = shape_for(offset_bits_);
      bytes_ = shape.bytes(rows);
      blocks_until_search_ = kBlocksPerSearch;
    }
  }
  if (shape.last_base == 0) {
    bases_[0] = least;
    for (size_t row = 0; row < rows; ++row) codes_[row] = values[row] - least;
  }

  const size_t start = out.size();
  out.resize(start + shape.bytes(rows) + sizeof(uint64_t));
  std::memcpy(&out[start], bases_.data(), shape.base_bytes());
  if (shape.code_bits() > 0) {
    PackCodes({codes_.data(), rows}, shape.code_bits(), &out[start + shape.base_bytes()]);
  }
  out.resize(start + shape.bytes(rows));
  return shape;
}

}  // namespace tercet::dense
