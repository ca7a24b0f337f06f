// Lets writers through one at a time, in order of arrival.
#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <stop_token>

namespace tercet::transaction {

class WriterQueue {
 public:
  // Waits for all who came earlier. Returns false, without the turn, if `stop` comes first.
  bool Enter(const std::stop_token& stop);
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
