// One column of a block of keys: codes of one width, each a base's number and an offset from it.
//
// One base gives frame-of-reference coding, and offsets of no bits give a dictionary. Any row can
// be read alone, so a search decodes only what it compares.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string>

#include "base/coding.h"
#include "dense/format.h"
#include "tercet/term_id.h"

namespace tercet::dense {

// Wider codes than this could straddle nine bytes, and are stored in 64 bits instead.
inline constexpr unsigned kMostPackedBits = 56;

// The two bytes that describe a column.
struct ColumnShape {
  uint8_t offset_bits = 0;
  // The number of bases, less one.
  uint8_t last_base = 0;

  unsigned code_bits() const { return offset_bits + std::bit_width(last_base); }
  bool valid() const {
    return code_bits() <= kMostPackedBits || (offset_bits == 64 && last_base == 0);
  }
  size_t base_bytes() const { return (last_base + size_t{1}) * sizeof(uint64_t); }
  size_t bytes(size_t rows) const { return base_bytes() + (((rows * code_bits()) + 7) / 8); }
};

// It may read up to a page past the column's end, which a file always has.
class Column {
 public:
  Column() = default;
  // `shape` must be valid.
  Column(ColumnShape shape, const char* data)
      : bases_(data),
        codes_(data + shape.base_bytes()),
        offset_mask_(shape.offset_bits == 64 ? ~uint64_t{0}
                                             : (uint64_t{1} << shape.offset_bits) - 1),
        base_mask_((1U << std::bit_width(shape.last_base)) - 1),
        code_bits_(shape.code_bits()),
        offset_bits_(shape.offset_bits % 64) {}

  uint64_t operator[](size_t row) const {
    const size_t bit = row * code_bits_;
    const uint64_t code = base::LoadUnaligned<uint64_t>(codes_ + (bit / 8)) >> (bit % 8);
    const uint64_t base = code >> offset_bits_ & base_mask_;
    return base::LoadUnaligned<uint64_t>(bases_ + (base * sizeof(uint64_t))) +
           (code & offset_mask_);
  }
  bool constant() const { return code_bits_ == 0; }

  // Writes `count` values, from the row `first` on.
  void Decode(size_t first, size_t count, TermId* out) const {
    if (count >= kFewestForVectors) return DecodeMany(first, count, out);
    DecodeEach(first, count, out);
  }
  // The same without vector instructions.
  void DecodeEach(size_t first, size_t count, TermId* out) const {
    const Column column = *this;  // The stores cannot touch a copy.
    for (size_t i = 0; i < count; ++i) out[i] = TermId(column[first + i]);
  }

 private:
  static constexpr size_t kFewestForVectors = 16;

  void DecodeMany(size_t first, size_t count, TermId* out) const;
  // `first` and `count` are multiples of eight.
  void DecodeWithAvx2(size_t first, size_t count, TermId* out) const;

  const char* bases_ = nullptr;
  const char* codes_ = nullptr;
  uint64_t offset_mask_ = 0;
  uint32_t base_mask_ = 0;
  uint32_t code_bits_ = 0;
  uint32_t offset_bits_ = 0;
};

// Codes the same column of block after block. It searches for the best shape now and then, and
// otherwise tries the one that it found last.
class ColumnEncoder {
 public:
  // Appends from 1 to kKeysPerBlock values to `out`.
  ColumnShape Encode(std::span<const uint64_t> values, std::string& out);

 private:
  // Sets `bases_` and `codes_` for cells of 2^`offset_bits` values, counted from `least`.
  ColumnShape Assign(std::span<const uint64_t> values, uint64_t least, unsigned offset_bits);

  // What the last search found. 64 stands for one base.
  unsigned offset_bits_ = 64;
  size_t bytes_ = 0;
  unsigned blocks_until_search_ = 0;
  std::array<uint64_t, kKeysPerBlock> bases_;
  std::array<uint64_t, kKeysPerBlock> codes_;
};

}  // namespace tercet::dense
