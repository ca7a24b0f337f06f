#include "config/budget.h"
#include "support/testing.h"
#include "tercet/config.h"

namespace tercet::config {
namespace {

TEST(ByteSizeTest, ReadsEverySpellingAsAPowerOf1024) {
  constexpr std::pair<std::string_view, uint64_t> kCases[] = {
      {"0", 0},
      {"4096", 4096},
      {"12B", 12},
      {"64k", 64 * kKiB},
      {"512MB", 512 * kMiB},
      {"512 mib", 512 * kMiB},
      {"8GiB", 8192 * kMiB},
      {"1.5G", 1536 * kMiB},
      {"2TB", uint64_t{2} << 40},
  };
  for (const auto& [text, expected] : kCases) {
    SCOPED_TRACE(text);
    ASSERT_OK_AND_ASSIGN(const uint64_t bytes, ParseByteSize(text));
    EXPECT_EQ(bytes, expected);
  }
}

TEST(ByteSizeTest, RefusesAnythingElse) {
  for (const char* text : {"", "MB", ".", "-1GB", "1.5", "1.2.3MB", "1e3", "5 apples", "1MBs"}) {
    EXPECT_ERROR(ParseByteSize(text), kInvalidArgument, "is not a size") << text;
  }
  EXPECT_ERROR(ParseByteSize("99999999999999GB"), kInvalidArgument, "too large");
}

TEST(ByteSizeTest, WritesAtMostOneDecimal) {
  EXPECT_EQ(FormatByteSize(0), "0 B");
  EXPECT_EQ(FormatByteSize(1023), "1023 B");
  EXPECT_EQ(FormatByteSize(kMiB - 1), "1 MiB");
  EXPECT_EQ(FormatByteSize(1536 * kMiB), "1.5 GiB");
  EXPECT_EQ(FormatByteSize(UINT64_MAX), "16 EiB");
}

}  // namespace
}  // namespace tercet::config
