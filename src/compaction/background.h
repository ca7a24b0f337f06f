// A thread that does a store's upkeep while nobody waits for it.
#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>

namespace tercet::compaction {

// The thread starts at the first Wake. Threads may share one.
class Background {
 public:
  using Clock = std::chrono::steady_clock;
  using Work = std::function<absl::Status(const std::stop_token&)>;
  using FailureListener = std::function<void(const absl::Status&)>;

  struct Timing {
    // Work starts once nobody has asked for so long,
    Clock::duration quiet = std::chrono::milliseconds(500);
    // or so long after the first request.
    Clock::duration longest_wait = std::chrono::seconds(5);
    // The pause after a failure doubles from the first of these up to the second.
    Clock::duration first_pause = std::chrono::seconds(10);
    Clock::duration longest_pause = std::chrono::minutes(30);
  };

  Background() = default;
  explicit Background(const Timing& timing) : timing_(timing) {}
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  ~Background() { Stop(); }

  // Call it once. Both are called on the thread alone. Work that fails is tried again.
  void SetWork(Work work, FailureListener on_failure);
  // Asks for the work to be done once more, and never waits for it. It does nothing before SetWork
  // and after Stop.
  void Wake();
  // Cancels the work, and waits for the thread. Any thread but that one may call it.
  void Stop();

 private:
  void Run(const std::stop_token& stop);
  // False after a stop.
  bool AwaitRequest(Clock::time_point not_before, const std::stop_token& stop);

  const Timing timing_ = {};
  Work work_;
  FailureListener on_failure_;

  std::mutex mutex_;
  std::condition_variable_any requested_;
  bool accepting_ = false;
  // Of the requests since work last started.
  std::optional<Clock::time_point> first_request_;
  Clock::time_point last_request_;
  std::jthread thread_;
};

}  // namespace tercet::compaction
