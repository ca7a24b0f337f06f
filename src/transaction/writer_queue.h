// Lets writers through one at a time, in order of arrival.
#pragma once

#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <optional>
#include <stop_token>

namespace tercet::transaction {

using Deadline = std::optional<std::chrono::steady_clock::time_point>;

class WriterQueue {
 public:
  // Waits for all who came earlier. Returns false, without the turn, if `stop` or `deadline` comes
  // first.
  bool Enter(const std::stop_token& stop, const Deadline& deadline = {});
  // Ends the turn. Any thread may call it.
  void Leave();
  // The writers in the queue, the one whose turn it is included.
  size_t size() const;

 private:
  mutable std::mutex mutex_;
  // Each waits on its own variable, so that a turn's end wakes one thread.
  std::list<std::condition_variable_any> writers_;
};

}  // namespace tercet::transaction
