#include "base/parallel.h"

#include <algorithm>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace tercet::base {

absl::Status RunTasks(size_t tasks, size_t workers,
                      const std::function<absl::Status(size_t task, size_t worker)>& run) {
  std::mutex mutex;
  size_t next_task = 0;
  absl::Status first_error;
  const auto work = [&](size_t worker) {
    std::unique_lock lock(mutex);
    while (next_task < tasks && first_error.ok()) {
      const size_t task = next_task++;
      lock.unlock();
      const absl::Status status = run(task, worker);
      lock.lock();
      first_error.Update(status);
    }
  };
  {
    std::vector<std::jthread> threads;
    for (size_t worker = 1; worker < std::min(workers, tasks); ++worker) {
      try {
        threads.emplace_back(work, worker);
      } catch (const std::system_error&) {
        break;  // The system has no more threads, so those we have do the work.
      }
    }
    work(0);
  }
  return first_error;
}

}  // namespace tercet::base
