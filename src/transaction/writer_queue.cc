#include "transaction/writer_queue.h"

namespace tercet::transaction {

bool WriterQueue::Enter(const std::stop_token& stop, const Deadline& deadline) {
  std::unique_lock lock(mutex_);
  const auto self = writers_.emplace(writers_.end());
  const auto is_first = [&] { return self == writers_.begin(); };
  if (deadline ? self->wait_until(lock, stop, *deadline, is_first)
               : self->wait(lock, stop, is_first)) {
    return true;
  }
  writers_.erase(self);
  return false;
}

void WriterQueue::Leave() {
  const std::lock_guard lock(mutex_);
  writers_.pop_front();
  if (!writers_.empty()) writers_.front().notify_one();
}

size_t WriterQueue::size() const {
  const std::lock_guard lock(mutex_);
  return writers_.size();
}

}  // namespace tercet::transaction
