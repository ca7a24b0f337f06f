#include "transaction/writer_queue.h"

#include <thread>

#include "support/testing.h"

namespace tercet::transaction {
namespace {

TEST(WriterQueueTest, ServesInOrderOfArrivalAndSkipsThoseWhoGiveUp) {
  WriterQueue queue;
  ASSERT_TRUE(queue.Enter({}));
  std::vector<size_t> served;
  std::vector<std::jthread> writers(8);
  for (size_t i = 0; i < writers.size(); ++i) {
    writers[i] = std::jthread([&, i](const std::stop_token& stop) {
      if (!queue.Enter(stop)) return;
      served.push_back(i);
      queue.Leave();
    });
    while (queue.size() < i + 2) std::this_thread::yield();
  }
  for (const size_t i : {0, 4}) {
    writers[i].request_stop();
    writers[i].join();
  }
  EXPECT_THAT(served, testing::IsEmpty());
  queue.Leave();
  for (std::jthread& writer : writers) {
    if (writer.joinable()) writer.join();
  }
  EXPECT_THAT(served, testing::ElementsAre(1, 2, 3, 5, 6, 7));
  EXPECT_EQ(queue.size(), 0U);
}

}  // namespace
}  // namespace tercet::transaction
