#include "base/array.h"

#include "support/testing.h"

namespace tercet::base {
namespace {

void FillWithSquares(Array<uint64_t>& array, uint64_t size) {
  for (uint64_t i = array.size(); i < size; ++i) {
    if (!array.Append(i * i).ok()) FAIL() << "cannot append item " << i;
  }
}

bool HoldsSquares(const Array<uint64_t>& array, uint64_t size) {
  uint64_t i = 0;
  while (i < array.size() && array[i] == i * i) ++i;
  return i == size && array.size() == size;
}

TEST(ArrayTest, KeepsItsItemsFromTheHeapToHugePages) {
  Array<uint64_t> array;
  for (const uint64_t size : {0, 1, 1000, 20'000, 700'000}) {
    FillWithSquares(array, size);
    EXPECT_TRUE(HoldsSquares(array, size)) << size;
  }
  array.Truncate(3);
  EXPECT_TRUE(HoldsSquares(array, 3));
  ASSERT_OK(array.Assign(5, 7));
  EXPECT_THAT(std::vector(array.begin(), array.end()), testing::ElementsAre(7, 7, 7, 7, 7));
}

TEST(ArrayTest, IsChargedUntilItMovesToDisk) {
  const test::TempDir dir;
  const auto scratch = std::make_shared<Scratch>(kMiB, dir.path());
  Array<uint64_t> array(scratch);
  FillWithSquares(array, 20'000);
  EXPECT_LE(scratch->memory.AvailableBytes(), kMiB - (20'000 * sizeof(uint64_t)));
  FillWithSquares(array, 500'000);
  EXPECT_TRUE(HoldsSquares(array, 500'000));
  EXPECT_EQ(scratch->memory.AvailableBytes(), kMiB);
  EXPECT_TRUE(std::filesystem::is_empty(dir.path()));
}

TEST(ArrayTest, TakesItsChargeAlongWhenMoved) {
  const auto scratch = std::make_shared<Scratch>(8 * kMiB, "");
  {
    Array<uint64_t> last;
    {
      Array<uint64_t> first(scratch);
      FillWithSquares(first, 50'000);
      Array<uint64_t> second(std::move(first));
      last = std::move(second);
    }
    EXPECT_TRUE(HoldsSquares(last, 50'000));
    EXPECT_LT(scratch->memory.AvailableBytes(), 8 * kMiB);
  }
  EXPECT_EQ(scratch->memory.AvailableBytes(), 8 * kMiB);
}

TEST(ArrayTest, StaysWholeWhenThereIsNoRoomAnywhere) {
  const test::TempDir dir;
  Array<uint64_t> array(std::make_shared<Scratch>(0, dir.path() / "missing"));
  FillWithSquares(array, 100);
  EXPECT_ERROR(array.Reserve(100'000), kNotFound, "a temporary file");
  EXPECT_TRUE(HoldsSquares(array, 100));
}

TEST(ArrayTest, AppendsAndAssignsOneOfItsOwnItems) {
  Array<uint64_t> array;
  ASSERT_OK(array.Append(42));
  while (array.size() < 40'000) ASSERT_OK(array.Append(array[0]));
  ASSERT_OK(array.Assign(1'000'000, array[39'999]));
  EXPECT_EQ(std::count(array.begin(), array.end(), 42U), 1'000'000);
}

}  // namespace
}  // namespace tercet::base
