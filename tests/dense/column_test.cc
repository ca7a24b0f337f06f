#include "dense/column.h"

#include <fmt/core.h>

#include <random>

#include "support/testing.h"

namespace tercet::dense {
namespace {

uint64_t LowBits(uint64_t value, unsigned bits) {
  return bits == 64 ? value : value & ((uint64_t{1} << bits) - 1);
}

// Reads it each way, from every row of a group of eight and to every row of another.
void ExpectColumnHas(ColumnShape shape, std::string bytes, std::span<const uint64_t> values) {
  ASSERT_TRUE(shape.valid());
  ASSERT_EQ(bytes.size(), shape.bytes(values.size()));
  // What lies around it must not matter, and neither must its address.
  const size_t start = 1 + (shape.code_bits() % 8);
  bytes = std::string(start, '\xFF') + bytes + std::string(kPageBytes, '\xFF');
  const Column column(shape, &bytes[start]);
  const size_t rows = values.size();

  constexpr TermId kUntouched = TermId(0x5555);
  std::array<TermId, kKeysPerBlock + 2> out;
  const auto gave = [&](size_t first, size_t count) {
    return std::memcmp(&out[1], values.data() + first, count * sizeof(uint64_t)) == 0 &&
           out[0] == kUntouched && out[count + 1] == kUntouched;
  };
  out[0] = out[rows + 1] = kUntouched;
  column.DecodeEach(0, rows, &out[1]);
  ASSERT_TRUE(gave(0, rows));
  for (size_t first = 0; first <= std::min<size_t>(rows, 8); ++first) {
    for (size_t i = 0; i < 16; ++i) {
      // To the end, and around the fewest that vectors are used for.
      const size_t count = std::min(rows - first, i < 8 ? rows - first - i : i + 6);
      std::memset(static_cast<void*>(&out[1]), 0xAA, count * sizeof(TermId));
      out[count + 1] = kUntouched;
      column.Decode(first, count, &out[1]);
      if (!gave(first, count)) FAIL() << count << " rows from " << first;
    }
  }
}

// The columns are packed here bit by bit, as docs/dense-format.md says.
TEST(ColumnTest, DecodesEveryValidShape) {
  std::mt19937_64 random(1);
  size_t shapes = 0;
  for (uint8_t offset_bits = 0; offset_bits <= 65; ++offset_bits) {
    for (const uint8_t last_base : {0, 1, 2, 15, 255}) {
      const ColumnShape shape = {offset_bits, last_base};
      if (!shape.valid()) continue;
      SCOPED_TRACE(fmt::format("{} bits, {} bases", offset_bits, last_base + 1));
      ++shapes;
      std::vector<uint64_t> values(last_base == 2 ? 77 : kKeysPerBlock);
      std::vector<uint64_t> bases(last_base + 1);
      std::ranges::generate(bases, std::ref(random));
      std::string bytes(shape.bytes(values.size()), '\0');
      std::memcpy(bytes.data(), bases.data(), shape.base_bytes());
      char* codes = bytes.data() + shape.base_bytes();
      const unsigned code_bits = shape.code_bits();
      for (size_t row = 0, at = 0; row < values.size(); ++row) {
        const uint64_t base = random() % bases.size();
        const uint64_t offset = LowBits(random(), offset_bits);
        values[row] = bases[base] + offset;
        const uint64_t code = base << (offset_bits % 64) | offset;
        for (unsigned bit = 0; bit < code_bits; ++bit, ++at) {
          codes[at / 8] = static_cast<char>(codes[at / 8] | ((code >> bit & 1) << (at % 8)));
        }
      }
      ASSERT_NO_FATAL_FAILURE(ExpectColumnHas(shape, bytes, values));
    }
  }
  EXPECT_EQ(shapes, 58 + 56 + 55 + 53 + 49);
}

TEST(ColumnTest, EncodesEverySpreadInTheBitsThatItNeeds) {
  std::mt19937_64 random(2);
  for (unsigned bits = 0; bits <= 64; ++bits) {
    const uint64_t spread = LowBits(~uint64_t{0}, bits);
    for (const uint64_t least : {uint64_t{0}, ~spread, random() & ~spread}) {
      SCOPED_TRACE(fmt::format("{} bits from {}", bits, least));
      std::vector<uint64_t> values(kKeysPerBlock);
      for (uint64_t& value : values) value = least + (random() & spread);
      values[3] = least;
      values[200] = least + spread;
      std::string bytes;
      const ColumnShape shape = ColumnEncoder().Encode(values, bytes);
      EXPECT_EQ(shape.code_bits(), bits > kMostPackedBits ? 64 : bits);
      ASSERT_NO_FATAL_FAILURE(ExpectColumnHas(shape, bytes, values));
    }
  }
}

TEST(ColumnTest, GivesClustersABaseEach) {
  std::vector<uint64_t> values(kKeysPerBlock);
  for (uint64_t row = 0; row < values.size(); ++row) values[row] = (row % 4) << 60 | row / 8;
  std::string bytes;
  const ColumnShape shape = ColumnEncoder().Encode(values, bytes);
  EXPECT_EQ(shape.last_base, 3);
  EXPECT_EQ(shape.offset_bits, 5);
  ExpectColumnHas(shape, bytes, values);
}

// The shape that it remembers seldom suits the next block here.
TEST(ColumnTest, OneEncoderFollowsChangingBlocks) {
  std::mt19937_64 random(3);
  ColumnEncoder encoder;
  size_t with_several_bases = 0;
  for (int block = 0; block < 600; ++block) {
    SCOPED_TRACE(block);
    std::vector<uint64_t> centres(1 + (random() % (block % 4 == 0 ? 300 : 6)));
    std::ranges::generate(centres, std::ref(random));
    const unsigned bits = random() % (block % 3 == 0 ? 65 : 12);
    std::vector<uint64_t> values(block % 2 == 0 ? kKeysPerBlock : 1 + (block / 2 % kKeysPerBlock));
    for (uint64_t& value : values) {
      value = centres[random() % centres.size()] + LowBits(random(), bits);
    }
    std::string bytes = "before";
    const ColumnShape shape = encoder.Encode(values, bytes);
    with_several_bases += shape.last_base > 0 ? 1 : 0;
    ASSERT_TRUE(bytes.starts_with("before"));
    ASSERT_LE(shape.bytes(values.size()), (values.size() + 1) * sizeof(uint64_t));
    ASSERT_NO_FATAL_FAILURE(ExpectColumnHas(shape, bytes.substr(6), values));
  }
  EXPECT_GT(with_several_bases, 100);
}

}  // namespace
}  // namespace tercet::dense
