#include "compaction/background.h"

#include <algorithm>
#include <exception>
#include <system_error>

#include "base/status.h"

namespace tercet::compaction {

void Background::SetWork(Work work, FailureListener on_failure) {
  const std::lock_guard lock(mutex_);
  work_ = std::move(work);
  on_failure_ = std::move(on_failure);
  accepting_ = true;
}

void Background::Wake() {
  const std::lock_guard lock(mutex_);
  if (!accepting_) return;
  last_request_ = Clock::now();
  if (!first_request_) {
    first_request_ = last_request_;
    requested_.notify_one();
  }
  if (thread_.joinable()) return;
  try {
    thread_ = std::jthread([this](const std::stop_token& stop) { Run(stop); });
  } catch (const std::system_error&) {
    // The system has no thread to spare. The next request tries again.
    first_request_.reset();
  }
}

void Background::Stop() {
  // It is stopped and joined after the lock is released.
  std::jthread thread;
  const std::lock_guard lock(mutex_);
  accepting_ = false;
  thread.swap(thread_);
}

bool Background::AwaitRequest(Clock::time_point not_before, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  requested_.wait(lock, stop, [this] { return first_request_.has_value(); });
  while (!stop.stop_requested() && first_request_) {
    const Clock::time_point start =
        std::max(not_before,
                 std::min(last_request_ + timing_.quiet, *first_request_ + timing_.longest_wait));
    if (Clock::now() >= start) {
      first_request_.reset();
      return true;
    }
    requested_.wait_until(lock, stop, start, [] { return false; });
  }
  return false;
}

void Background::Run(const std::stop_token& stop) {
  Clock::time_point not_before;
  Clock::duration pause = timing_.first_pause;
  while (AwaitRequest(not_before, stop)) {
    absl::Status outcome;
    try {
      outcome = work_(stop);
    } catch (const std::exception& error) {
      outcome = base::Internal("unexpected failure: {}", error.what());
    }
    if (outcome.ok()) {
      pause = timing_.first_pause;
    } else if (!stop.stop_requested()) {
      on_failure_(outcome);
      not_before = Clock::now() + pause;
      pause = std::min(2 * pause, timing_.longest_pause);
      Wake();
    }
  }
}

}  // namespace tercet::compaction
