// Locking a file that others may replace, and replacing one atomically.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>

#include "base/file.h"

namespace tercet::dense {

// When to give up waiting for another process.
struct Patience {
  std::stop_token stop = {};
  std::optional<std::chrono::steady_clock::time_point> deadline = {};
};

// Whether `path` names `file` at present.
bool IsAt(const base::File& file, const std::filesystem::path& path);

// Opens the file at `path` for writing, and waits for its lock. The file is still at `path` then.
absl::StatusOr<base::File> LockFile(const std::filesystem::path& path, const Patience& patience);
// Closing does this too, unless the file is mapped or a child process has it open.
void Unlock(const base::File& file);

// A file under a temporary name beside its target. It is locked from the start, so there is one at
// a time for each target, and one that is not locked is left over from a crash.
class NewFile {
 public:
  // Waits for an earlier one. `target` is absolute, and no symbolic link.
  static absl::StatusOr<std::unique_ptr<NewFile>> Create(const std::filesystem::path& target,
                                                         const Patience& patience = {});
  static absl::Status RemoveLeftover(const std::filesystem::path& target);

  NewFile(const NewFile&) = delete;
  NewFile& operator=(const NewFile&) = delete;
  // Removes the file, unless it was installed.
  ~NewFile();

  const base::File& file() const { return file_; }
  bool installed() const { return installed_; }
  // Syncs the file, renames it, and syncs its folder. Unknown if only the last step failed.
  absl::Status Install();
  // The installed file, with its lock.
  base::File Release() { return std::move(file_); }

 private:
  NewFile(std::filesystem::path target, base::File file)
      : target_(std::move(target)), file_(std::move(file)) {}

  const std::filesystem::path target_;
  base::File file_;
  bool installed_ = false;
};

}  // namespace tercet::dense
