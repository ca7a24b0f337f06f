#include "base/text_buffer.h"

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(TextBufferTest, KeepsItsTextWhereverItGoes) {
  const test::TempDir dir;
  for (const uint64_t budget : {uint64_t{0}, 64 * kMiB}) {
    const auto scratch = std::make_shared<Scratch>(budget, dir.path());
    TextBuffer buffer(scratch);
    std::string expected;
    for (char letter = 'a'; letter <= 'z'; ++letter) {
      const std::string piece(200'000, letter);
      ASSERT_TRUE(buffer.Append(piece));
      ASSERT_TRUE(buffer.AppendWith([](std::string& out) { out += '|'; }));
      expected.append(piece) += '|';
      EXPECT_LE(buffer.heap_bytes(), TextBuffer::kMostHeapBytes);
      EXPECT_TRUE(std::string_view(buffer.data(), buffer.size()) == expected);
    }
    buffer.Clear();
    EXPECT_EQ(buffer.size(), 0U);
    EXPECT_EQ(scratch->memory.AvailableBytes(), budget);
  }
}

TEST(TextBufferTest, RemembersAFailureUntilItIsCleared) {
  const test::TempDir dir;
  TextBuffer buffer(std::make_shared<Scratch>(0, dir.path() / "missing"));
  EXPECT_FALSE(buffer.Append(std::string(TextBuffer::kMostHeapBytes + 1, 'a')));
  EXPECT_ERROR(buffer.status(), kNotFound, "cannot create a temporary file");
  buffer.Clear();
  EXPECT_OK(buffer.status());
}

}  // namespace
}  // namespace tercet::base
