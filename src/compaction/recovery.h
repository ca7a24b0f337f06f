// Cleaning up after a crash, and the record of it.
#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <stop_token>
#include <string>
#include <vector>

#include "transaction/engine.h"

namespace tercet::compaction {

// A file in the store's folder that is there while a compaction runs, so that Recover knows of one
// that was cut off.
class RunningMark {
 public:
  explicit RunningMark(const transaction::Engine& engine);
  RunningMark(const RunningMark&) = delete;
  RunningMark& operator=(const RunningMark&) = delete;
  ~RunningMark();

  absl::Status Set();

 private:
  const std::filesystem::path path_;
  bool is_set_ = false;
};

// Removes the dense files that are unfinished or that the head record does not name, and records
// what it found. It writes nothing if it finds nothing. No compaction may be running.
absl::Status Recover(transaction::Engine& engine, const std::stop_token& stop);

// What the latest recovery that found anything did, in words.
absl::StatusOr<std::vector<std::string>> ReadRecovery(const kv::Snapshot& snapshot);

}  // namespace tercet::compaction
