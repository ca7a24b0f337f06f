// The harness's end of a worker.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>

#include "faults/protocol.h"

namespace tercet::faults {

class WorkerProcess {
 public:
  WorkerProcess(const std::filesystem::path& root, const std::string& store_name,
                const std::filesystem::path& trace);
  WorkerProcess(const WorkerProcess&) = delete;
  WorkerProcess& operator=(const WorkerProcess&) = delete;
  ~WorkerProcess();

  // Nothing if the worker has ended. Throws if it hangs.
  std::optional<Reply> Ask(const Request& request) const;
  // Has it killed, if it is not yet. Throws if it ended in any other way.
  void Finish();

 private:
  pid_t id_ = -1;
  int socket_ = -1;
};

}  // namespace tercet::faults
