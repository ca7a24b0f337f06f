#include "base/spill.h"

#include <fcntl.h>

#include <random>

#include "support/testing.h"

namespace tercet::base {
namespace {

std::shared_ptr<const File> NewSpillFile(const test::TempDir& dir) {
  return std::make_shared<const File>(test::Must(File::CreateTemporary(dir.path())));
}

TEST(SpillTest, GivesBackEachStretchWithAnyBuffers) {
  const test::TempDir dir;
  std::mt19937_64 random(1);
  for (int round = 0; round < 30; ++round) {
    SpillWriter writer(NewSpillFile(dir), random() % 100, 10 + (random() % 300));
    std::vector<std::vector<std::pair<uint64_t, std::string>>> stretches(4);
    std::vector<SpillRange> ranges;
    for (auto& items : stretches) {
      const uint64_t begin = writer.offset();
      items.resize(random() % 20);
      for (auto& [number, text] : items) {
        number = random() >> (random() % 64);
        text.resize(random() % 2 == 0 ? random() % 4 : random() % 900);
        for (char& c : text) c = static_cast<char>(random());
        writer.WriteVarint(number);
        writer.Write(text);
      }
      ranges.push_back(test::Must(writer.Flush(begin)));
    }
    for (size_t i = 0; i < ranges.size(); ++i) {
      SpillReader reader(ranges[i], 10 + (random() % 2000));
      for (const auto& [number, text] : stretches[i]) {
        ASSERT_FALSE(reader.at_end());
        ASSERT_EQ(reader.ReadVarint(), number);
        std::string read(text.size(), '\0');
        reader.Read(read);
        ASSERT_EQ(read, text);
      }
      EXPECT_TRUE(reader.at_end());
      EXPECT_OK(reader.status());
    }
  }
}

TEST(SpillTest, ReportsAFailedWriteAtTheFlush) {
  const test::TempDir dir;
  File read_only = test::Must(File::Open(dir.Write("file", ""), O_RDONLY));
  SpillWriter writer(std::make_shared<const File>(std::move(read_only)), 0, 16);
  writer.Write(std::string(100, 'x'));
  EXPECT_ERROR(writer.Flush(0), kUnavailable, "cannot write");
}

TEST(SpillTest, EndsWithAnErrorIfTheFileIsShort) {
  const test::TempDir dir;
  SpillReader reader({NewSpillFile(dir), 0, 100}, 16);
  EXPECT_EQ(reader.ReadVarint(), 0U);
  EXPECT_TRUE(reader.at_end());
  EXPECT_ERROR(reader.status(), kDataLoss, "cut short");
}

}  // namespace
}  // namespace tercet::base
