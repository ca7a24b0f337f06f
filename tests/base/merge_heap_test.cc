#include "base/merge_heap.h"

#include <deque>
#include <random>

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(MergeHeapTest, MergesAnyNumberOfStreams) {
  using Stream = std::deque<uint32_t>;
  const auto less = [](const Stream& a, const Stream& b) { return a.front() < b.front(); };
  std::mt19937 random(1);
  for (size_t count = 0; count < 20; ++count) {
    std::vector<Stream> streams(count);
    std::vector<Stream*> started;
    std::vector<uint32_t> expected;
    for (Stream& stream : streams) {
      stream.resize(1 + (random() % 30));
      for (uint32_t& item : stream) item = expected.emplace_back(random() % 100);
      std::ranges::sort(stream);
      started.push_back(&stream);
    }
    std::ranges::sort(expected);
    std::vector<uint32_t> merged;
    for (MergeHeap heap(started, less); !heap.empty(); heap.Restore(!heap.top().empty())) {
      merged.push_back(heap.top().front());
      heap.top().pop_front();
    }
    EXPECT_EQ(merged, expected);
  }
}

}  // namespace
}  // namespace tercet::base
