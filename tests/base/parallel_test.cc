#include "base/parallel.h"

#include <atomic>
#include <latch>
#include <thread>

#include "support/testing.h"

namespace tercet::base {
namespace {

TEST(RunTasksTest, RunsEachTaskOnceAndEachWorkerOneAtATime) {
  for (const size_t tasks : {0, 1, 500}) {
    std::vector<std::atomic<int>> runs(tasks);
    std::array<std::atomic<bool>, 4> busy = {};
    ASSERT_OK(RunTasks(tasks, busy.size(), [&](size_t task, size_t worker) {
      EXPECT_FALSE(busy.at(worker).exchange(true));
      ++runs[task];
      std::this_thread::yield();
      busy.at(worker) = false;
      return absl::OkStatus();
    }));
    for (const std::atomic<int>& count : runs) EXPECT_EQ(count, 1);
  }
}

TEST(RunTasksTest, RunsTasksAtOnce) {
  std::latch all_started(3);
  EXPECT_OK(RunTasks(3, 3, [&](size_t, size_t) {
    all_started.arrive_and_wait();
    return absl::OkStatus();
  }));
}

TEST(RunTasksTest, StartsNothingAfterAnError) {
  size_t started = 0;
  const auto run = [&](size_t task, size_t) {
    ++started;
    return task == 2 ? absl::AbortedError("third") : absl::OkStatus();
  };
  EXPECT_ERROR(RunTasks(10, 1, run), kAborted, "third");
  EXPECT_EQ(started, 3U);
}

TEST(RunTasksTest, PassesAnExceptionFromAnyThreadToTheCaller) {
  std::latch all_started(3);
  const auto run = [&](size_t, size_t worker) {
    all_started.arrive_and_wait();
    if (worker == 2) throw std::out_of_range("from a callback");
    return absl::OkStatus();
  };
  EXPECT_THROW(RunTasks(3, 3, run).IgnoreError(), std::out_of_range);
}

}  // namespace
}  // namespace tercet::base
