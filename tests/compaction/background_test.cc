#include "compaction/background.h"

#include <atomic>
#include <future>

#include "base/status.h"
#include "support/testing.h"

namespace tercet::compaction {
namespace {

using std::chrono::hours;
using std::chrono::milliseconds;

void NoFailure(const absl::Status& failure) { ADD_FAILURE() << failure; }

TEST(BackgroundTest, RequestsThatNeverEndDoNotStarveIt) {
  std::atomic<int> runs = 0;
  Background background({.quiet = hours(1), .longest_wait = milliseconds(20)});
  background.SetWork(
      [&](const std::stop_token&) {
        ++runs;
        return absl::OkStatus();
      },
      NoFailure);
  const auto deadline = Background::Clock::now() + std::chrono::minutes(1);
  while (runs < 2 && Background::Clock::now() < deadline) background.Wake();
  EXPECT_GE(runs, 2);
}

TEST(BackgroundTest, WaitsForABurstToEndButNotToStop) {
  bool ran = false;
  Background background({.quiet = hours(1), .longest_wait = hours(1)});
  background.SetWork(
      [&](const std::stop_token&) {
        ran = true;
        return absl::OkStatus();
      },
      NoFailure);
  background.Wake();
  std::this_thread::sleep_for(milliseconds(20));
  background.Stop();
  EXPECT_FALSE(ran);
}

TEST(BackgroundTest, ReportsAFailureAndTriesAgainAfterEverLongerPauses) {
  std::vector<Background::Clock::time_point> starts;
  std::vector<absl::Status> failures;
  std::promise<void> done;
  Background background({.quiet = {}, .first_pause = milliseconds(10)});
  background.SetWork(
      [&](const std::stop_token&) -> absl::Status {
        starts.push_back(Background::Clock::now());
        if (starts.size() == 1) return base::Unavailable("no disk");
        if (starts.size() == 2) throw std::bad_alloc();
        done.set_value();
        return absl::OkStatus();
      },
      [&](const absl::Status& failure) { failures.push_back(failure); });
  background.Wake();
  done.get_future().wait();
  background.Stop();
  ASSERT_EQ(failures.size(), 2U);
  EXPECT_ERROR(failures[0], kUnavailable, "no disk");
  EXPECT_ERROR(failures[1], kInternal, "bad_alloc");
  EXPECT_GE(starts[1] - starts[0], milliseconds(10));
  EXPECT_GE(starts[2] - starts[1], milliseconds(20));
}

TEST(BackgroundTest, StoppingCancelsTheWorkWithoutAFailure) {
  std::promise<void> started;
  bool ended = false;
  Background background({.quiet = {}});
  background.SetWork(
      [&](const std::stop_token& stop) {
        started.set_value();
        while (!stop.stop_requested()) std::this_thread::yield();
        ended = true;
        return base::Cancelled("cancelled");
      },
      NoFailure);
  background.Wake();
  started.get_future().wait();
  background.Stop();
  EXPECT_TRUE(ended);
}

}  // namespace
}  // namespace tercet::compaction
