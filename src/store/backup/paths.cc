#include "store/backup/paths.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "base/status.h"
#include "dense/tail/new_file.h"

namespace tercet::store {

namespace fs = std::filesystem;

absl::StatusOr<fs::path> ResolvePath(const fs::path& path) {
  if (path.empty()) return base::InvalidArgument("a path is empty; name a folder");
  std::error_code error;
  fs::path resolved = fs::absolute(path, error);
  if (!error) resolved = fs::weakly_canonical(resolved, error);
  if (error) return base::SystemError(error.value(), "cannot find " + path.string());
  return resolved.has_filename() ? resolved : resolved.parent_path();
}

bool IsWithin(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first ==
         folder.end();
}

absl::StatusOr<std::vector<std::string>> NamesIn(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    if (entry->path().filename() != "lost+found") names.push_back(entry->path().filename());
  }
  if (!error || error == std::errc::no_such_file_or_directory) return names;
  return base::SystemError(error.value(), "cannot list " + folder.string());
}

absl::Status RemovePath(const fs::path& path) {
  std::error_code error;
  fs::remove_all(path, error);
  return error ? base::SystemError(error.value(), "cannot remove " + path.string())
               : absl::OkStatus();
}

absl::Status RenamePath(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  return error ? base::SystemError(error.value(), "cannot write " + to.string()) : absl::OkStatus();
}

absl::StatusOr<base::File> LockFolder(const fs::path& folder, std::string_view if_held) {
  ASSIGN_OR_RETURN(base::File file, base::File::Open(folder, O_RDONLY | O_DIRECTORY));
  ASSIGN_OR_RETURN(const bool locked, file.TryLock());
  // Whoever had the lock may have removed the folder.
  if (!locked || !dense::IsAt(file, folder)) return base::Unavailable("{}", if_held);
  return file;
}

MadeFolders::~MadeFolders() {
  for (; !made_.empty(); made_.pop_back()) rmdir(made_.back().c_str());
}

absl::Status MadeFolders::Make(const fs::path& folder) {
  std::error_code error;
  if (!fs::exists(folder.parent_path(), error) && !error) {
    RETURN_IF_ERROR(Make(folder.parent_path()));
  }
  if (fs::create_directory(folder, error)) made_.push_back(folder);
  if (error) return base::SystemError(error.value(), "cannot create " + folder.string());
  // One that was there may be from a run that was killed before it got this far. A parent that may
  // be entered but not listed cannot be synced.
  const absl::Status synced = base::SyncDirectory(folder.parent_path());
  return absl::IsPermissionDenied(synced) ? absl::OkStatus() : synced;
}

}  // namespace tercet::store
