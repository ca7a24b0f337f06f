// Running work on several threads.
#pragma once

#include <absl/status/status.h>

#include <cstddef>
#include <functional>

namespace tercet::base {

// Calls `run(task, worker)` for each task below `tasks`, in order, on up to `workers` threads (this
// one among them). After an error no more tasks start, and the first error is returned. An
// exception from `run` ends the work likewise, and is thrown again on this thread.
absl::Status RunTasks(size_t tasks, size_t workers,
                      const std::function<absl::Status(size_t task, size_t worker)>& run);

}  // namespace tercet::base
