// A store's folder: its layout, its format stamp and its writer's lock.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>

#include "base/file.h"
#include "tercet/store.h"

namespace tercet::transaction {

inline constexpr uint32_t kFormatVersion = 1;

class Directory {
 public:
  // Checks the stamp and, unless reading, takes the lock. A folder that holds something other than
  // a store is refused untouched.
  static absl::StatusOr<Directory> Open(const std::filesystem::path& path, OpenMode mode);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path database_path() const { return path_ / "db"; }
  // Where temporary files go: in the store for its writer, in the system's folder for a reader.
  const std::filesystem::path& scratch_path() const { return scratch_path_; }

  // Whether the store is still to be made. It exists from FinishCreation on.
  bool is_new() const { return is_new_; }
  absl::Status FinishCreation();

 private:
  absl::Status OpenForWriting(OpenMode mode);
  absl::Status StartCreation();

  std::filesystem::path path_;
  std::filesystem::path scratch_path_;
  base::File lock_;
  bool is_new_ = false;
};

}  // namespace tercet::transaction
