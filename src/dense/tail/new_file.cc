#include "dense/tail/new_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <thread>
#include <tuple>

#include "base/hash.h"
#include "base/status.h"
#include "base/step.h"

namespace tercet::dense {
namespace {

constexpr size_t kMostPlainNameBytes = 200;

std::filesystem::path TemporaryPathOf(const std::filesystem::path& target) {
  std::string name = target.filename();
  if (name.size() > kMostPlainNameBytes) name = fmt::format("{:016x}", base::Hash(name));
  return target.parent_path() / fmt::format(".{}.tercet-tmp", name);
}

// flock cannot be cancelled, so a lock is asked for again and again.
absl::Status Pause(const Patience& patience, int attempt) {
  if (patience.stop.stop_requested()) {
    return base::Cancelled("cancelled while waiting for another writer");
  }
  if (patience.deadline && std::chrono::steady_clock::now() >= *patience.deadline) {
    return base::DeadlineExceeded("the timeout passed while waiting for another writer; try again");
  }
  std::this_thread::sleep_for(std::chrono::microseconds(100) * std::min(attempt + 1, 50));
  return absl::OkStatus();
}

// Whoever may use the old file may use the new one, as far as this process can see to that.
absl::Status CopyPermissions(const std::filesystem::path& from, const base::File& to) {
  struct stat old = {};
  if (stat(from.c_str(), &old) != 0) return absl::OkStatus();
  if (fchown(to.descriptor(), old.st_uid, old.st_gid) != 0) {
    std::ignore = fchown(to.descriptor(), static_cast<uid_t>(-1), old.st_gid);
  }
  struct stat now = {};
  if ((fstat(to.descriptor(), &now) == 0 && now.st_mode == old.st_mode) ||
      fchmod(to.descriptor(), old.st_mode & ALLPERMS) == 0) {
    return absl::OkStatus();
  }
  return base::SystemError(errno, "cannot set the permissions of " + to.name());
}

}  // namespace

bool IsAt(const base::File& file, const std::filesystem::path& path) {
  struct stat opened = {};
  struct stat named = {};
  return fstat(file.descriptor(), &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

absl::StatusOr<base::File> LockFile(const std::filesystem::path& path, const Patience& patience) {
  for (int attempt = 0;; attempt = std::min(attempt + 1, 1000)) {
    ASSIGN_OR_RETURN(base::File file, base::File::Open(path, O_RDWR));
    ASSIGN_OR_RETURN(const bool locked, file.TryLock());
    if (locked && IsAt(file, path)) return file;
    if (!locked) RETURN_IF_ERROR(Pause(patience, attempt));
  }
}

void Unlock(const base::File& file) {
  if (file.descriptor() >= 0) flock(file.descriptor(), LOCK_UN);
}

absl::Status NewFile::RemoveLeftover(const std::filesystem::path& target) {
  const std::filesystem::path path = TemporaryPathOf(target);
  const absl::StatusOr<base::File> file =
      base::File::Open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  if (absl::IsNotFound(file.status())) return absl::OkStatus();
  RETURN_IF_ERROR(file.status());
  ASSIGN_OR_RETURN(const bool locked, file->TryLock());
  if (!locked || !IsAt(*file, path) || unlink(path.c_str()) == 0) return absl::OkStatus();
  return base::SystemError(errno, "cannot remove " + path.string());
}

absl::StatusOr<std::unique_ptr<NewFile>> NewFile::Create(const std::filesystem::path& target,
                                                         const Patience& patience) {
  const std::filesystem::path path = TemporaryPathOf(target);
  for (int attempt = 0;; attempt = std::min(attempt + 1, 1000)) {
    RETURN_IF_ERROR(RemoveLeftover(target));
    absl::StatusOr<base::File> file = base::File::Open(path, O_RDWR | O_CREAT | O_NOFOLLOW);
    RETURN_IF_ERROR(base::At("cannot write " + target.string(), file.status()));
    ASSIGN_OR_RETURN(const bool locked, file->TryLock());
    // Until it was locked, another process may have removed it, or have used it and crashed.
    if (locked && IsAt(*file, path) && file->Size().value_or(1) == 0) {
      std::unique_ptr<NewFile> created(new NewFile(target, *std::move(file)));
      RETURN_IF_ERROR(CopyPermissions(target, created->file_));
      return created;
    }
    RETURN_IF_ERROR(Pause(patience, attempt));
  }
}

NewFile::~NewFile() {
  if (!installed_) unlink(TemporaryPathOf(target_).c_str());
  Unlock(file_);
}

absl::Status NewFile::Install() {
  base::Step("new file written");
  RETURN_IF_ERROR(file_.Sync());
  base::Step("new file synced");
  if (std::rename(TemporaryPathOf(target_).c_str(), target_.c_str()) != 0) {
    return base::SystemError(errno, "cannot write " + target_.string());
  }
  installed_ = true;
  base::Step("new file renamed");
  absl::Status synced = base::SyncDirectoryIfAllowed(target_.parent_path());
  if (synced.ok()) return synced;
  return base::Unknown("{}; {} is written, but may not survive a crash", base::Message(synced),
                       target_.string());
}

}  // namespace tercet::dense
