// One state of a store, as open files that no writer changes or takes away.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "tercet/backup.h"
#include "transaction/engine.h"

namespace tercet::store {

struct CapturedFile {
  // As in a listing.
  std::string name;
  std::shared_ptr<const base::File> file;
  // Where its parts end, ascending. The last is its length. No piece spans two parts.
  std::vector<uint64_t> ends;
  // If not empty, this takes the place of the first part.
  std::string first_part = {};
};

class Capture {
 public:
  // It has every commit that any process had finished by the call. `engine` must outlive it.
  static absl::StatusOr<Capture> Take(transaction::Engine& engine, const std::stop_token& stop);

  const transaction::Head& head() const { return version_->head; }
  uint32_t format_version() const { return format_version_; }
  const std::vector<CapturedFile>& files() const { return files_; }

  // DataLoss if the state is damaged. A folder's dense file can be rebuilt, so one that is damaged
  // is only dropped from the end of files().
  absl::Status Verify(const BackupOptions& options);
  // Why the dense file is left out. Empty if it is not.
  const std::string& dense_damage() const { return dense_damage_; }

 private:
  explicit Capture(transaction::Engine& engine) : engine_(&engine) {}

  absl::Status TakeFolder(const std::stop_token& stop);
  absl::Status TakeFile(const std::stop_token& stop);
  absl::StatusOr<std::shared_ptr<const dense::File>> OpenDense() const;
  void DropDense(std::string_view damage);

  transaction::Engine* engine_;
  std::shared_ptr<const transaction::Version> version_;
  uint32_t format_version_ = 0;
  std::vector<CapturedFile> files_;
  // Whether the last of the files is a dense file, or a .tercet file.
  bool has_dense_ = false;
  std::string dense_damage_;
};

}  // namespace tercet::store
