// Work on names in the file system that backing up and restoring share.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "base/file.h"

namespace tercet::store {

// Absolute, without symbolic links and without a slash at the end. It need not exist.
absl::StatusOr<std::filesystem::path> ResolvePath(const std::filesystem::path& path);
// Whether `path` is `folder` or lies below it. Both are resolved.
bool IsWithin(const std::filesystem::path& path, const std::filesystem::path& folder);

// None if the folder is missing. "lost+found" is left out.
absl::StatusOr<std::vector<std::string>> NamesIn(const std::filesystem::path& folder);
// With all that is in it. A path that is missing is no error.
absl::Status RemovePath(const std::filesystem::path& path);
absl::Status RenamePath(const std::filesystem::path& from, const std::filesystem::path& to);
// Opens a folder and takes its lock. Unavailable, with the message `if_held`, if another has it.
absl::StatusOr<base::File> LockFolder(const std::filesystem::path& folder,
                                      std::string_view if_held);

// Folders that were made for a purpose, and go with this object if they are empty then.
class MadeFolders {
 public:
  MadeFolders() = default;
  MadeFolders(const MadeFolders&) = delete;
  MadeFolders& operator=(const MadeFolders&) = delete;
  ~MadeFolders();

  // Makes the absolute `folder` and those above it as needed, and makes their names durable.
  absl::Status Make(const std::filesystem::path& folder);
  void Keep() { made_.clear(); }

 private:
  std::vector<std::filesystem::path> made_;
};

}  // namespace tercet::store
