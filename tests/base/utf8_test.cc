#include "base/utf8.h"

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(Utf8Test, EveryScalarValueRoundTrips) {
  std::string bytes;
  for (char32_t value = 0; value <= 0x10FFFF; ++value) {
    if (!IsScalarValue(value)) continue;
    bytes.clear();
    AppendUtf8(value, bytes);
    const CodePoint point = DecodeUtf8(bytes);
    ASSERT_TRUE(point.value == value && point.size == bytes.size()) << static_cast<uint32_t>(value);
  }
  EXPECT_EQ(bytes, "\xF4\x8F\xBF\xBF");
}

TEST(Utf8Test, FindsWhereMalformedTextStarts) {
  constexpr std::pair<std::string_view, std::string_view> kCases[] = {
      {"lone continuation", "\x80"},         {"cut short", "\xE2\x82"},
      {"bad continuation", "\xC3("},         {"overlong in two", "\xC1\xBF"},
      {"overlong in three", "\xE0\x9F\xBF"}, {"overlong in four", "\xF0\x8F\xBF\xBF"},
      {"surrogate", "\xED\xA0\x80"},         {"beyond Unicode", "\xF4\x90\x80\x80"},
  };
  for (const auto& [name, bytes] : kCases) {
    EXPECT_EQ(DecodeUtf8(bytes).size, 0U) << name;
    EXPECT_EQ(ValidUtf8Prefix("café " + std::string(bytes)), 6U) << name;
  }
}

TEST(Utf8Test, MeasuresText) {
  for (size_t size = 0; size < 20; ++size) {
    const std::string text = std::string(size, 'a') + "é€😀 and more";
    EXPECT_EQ(AsciiPrefix(text), size);
    EXPECT_EQ(CountCodePoints(text), size + 12);
    EXPECT_TRUE(IsValidUtf8(text));
  }
}

}  // namespace
}  // namespace tercet::base
