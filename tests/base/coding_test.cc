#include "base/coding.h"

#include <limits>

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(CodingTest, BigEndianSortsAsNumbersDo) {
  std::string previous;
  for (int bit = 0; bit < 64; ++bit) {
    std::string bytes;
    AppendBigEndian(uint64_t{1} << bit, bytes);
    EXPECT_EQ(LoadBigEndian(bytes.data()), uint64_t{1} << bit);
    EXPECT_LT(previous, bytes);
    previous = bytes;
  }
}

TEST(CodingTest, VarintsRoundTripAtEveryLength) {
  for (int shift = 0; shift < 64; ++shift) {
    const uint64_t value = std::numeric_limits<uint64_t>::max() >> shift;
    std::string bytes;
    AppendVarint(value, bytes);
    EXPECT_EQ(bytes.size(), static_cast<size_t>(64 - shift + 6) / 7);
    char stored[kMaxVarintBytes];
    EXPECT_EQ(std::string(stored, StoreVarint(value, stored)), bytes);

    std::string_view cut(bytes.data(), bytes.size() - 1);
    EXPECT_EQ(TakeVarint(cut), std::nullopt);
    bytes += "rest";
    std::string_view in = bytes;
    EXPECT_EQ(TakeVarint(in), value);
    EXPECT_EQ(in, "rest");
  }
}

TEST(CodingTest, RefusesAVarintBeyond64Bits) {
  for (const std::string& bytes : {std::string(9, '\xFF') + '\2', std::string(10, '\x80') + '\1'}) {
    std::string_view in = bytes;
    EXPECT_EQ(TakeVarint(in), std::nullopt);
  }
}

TEST(CodingTest, SizedBytesRoundTripUnlessCutShort) {
  std::string bytes;
  AppendSized("", bytes);
  AppendSized(std::string(200, 'x'), bytes);
  AppendSized("cut", bytes);
  bytes.pop_back();
  std::string_view in = bytes;
  EXPECT_EQ(TakeSized(in), "");
  EXPECT_EQ(TakeSized(in), std::string(200, 'x'));
  EXPECT_EQ(TakeSized(in), std::nullopt);
}

}  // namespace
}  // namespace tercet::base
