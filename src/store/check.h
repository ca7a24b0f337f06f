// Verifies a version of a store against itself.
#pragma once

#include <filesystem>
#include <functional>
#include <stop_token>

#include "base/status.h"
#include "tercet/backup.h"
#include "transaction/engine.h"

namespace tercet::store {

struct CheckSubject {
  // Of a folder's version, only the snapshot, the head and the history are read.
  const transaction::Version& version;
  std::shared_ptr<base::Scratch> scratch;
  // Gives a folder's dense file, or null. If it is not set, the file is not checked.
  std::function<absl::StatusOr<std::shared_ptr<const dense::File>>()> open_dense = {};
  std::filesystem::path dense_path = {};
};

// Damage goes into the report. Other failures, such as a full disk, are errors.
absl::StatusOr<CheckReport> Check(const CheckSubject& subject, const VerifyOptions& options = {});
// Of the latest version.
absl::StatusOr<CheckReport> Check(const transaction::Engine& engine,
                                  const VerifyOptions& options = {});

inline absl::Status CheckNotStopped(const std::stop_token& stop) {
  return stop.stop_requested() ? base::Cancelled("cancelled") : absl::OkStatus();
}

}  // namespace tercet::store
