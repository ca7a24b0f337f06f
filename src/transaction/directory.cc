#include "transaction/directory.h"

#include <fcntl.h>

#include <array>
#include <charconv>

#include "base/status.h"

namespace tercet::transaction {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kStampName = "FORMAT";
// The stamp is written first under this name and renamed last, which marks a folder whose creation
// was interrupted as ours to start over in.
constexpr std::string_view kNewStampName = "FORMAT.new";
constexpr std::string_view kStampStart = "tercet-store ";

absl::Status FileSystemError(const std::error_code& error, std::string_view action,
                             const fs::path& path) {
  if (!error) return absl::OkStatus();
  return base::SystemError(error.value(), fmt::format("cannot {} {}", action, path.string()));
}

// The version in a stamp; nothing if the file is missing or is not a stamp.
absl::StatusOr<std::optional<uint64_t>> ReadStamp(const fs::path& path) {
  const absl::StatusOr<base::File> file = base::File::Open(path, O_RDONLY);
  if (absl::IsNotFound(file.status())) return std::nullopt;
  RETURN_IF_ERROR(file.status());
  std::array<char, 64> buffer = {};
  ASSIGN_OR_RETURN(const size_t size, file->ReadAt(0, buffer));
  uint64_t version = 0;
  if (!std::string_view(buffer.data(), size).starts_with(kStampStart) ||
      std::from_chars(&buffer[kStampStart.size()], buffer.data() + size, version).ec !=
          std::errc()) {
    return std::nullopt;
  }
  return version;
}

// Whether `path` holds a store that this release can open.
absl::StatusOr<bool> HasStore(const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_directory(path, error)) {
    return base::FailedPrecondition("{} is a file, but a store is a folder; name a folder",
                                    path.string());
  }
  ASSIGN_OR_RETURN(const std::optional<uint64_t> version, ReadStamp(path / kStampName));
  if (version > kFormatVersion) {
    return base::FailedPrecondition(
        "the store at {} has format version {}, and this release reads up to {}; upgrade Tercet",
        path.string(), *version, kFormatVersion);
  }
  if (version != kFormatVersion && fs::exists(path / kStampName, error) &&
      fs::exists(path / "db" / "CURRENT", error)) {
    return base::DataLoss("{} is damaged; restore the store from a backup",
                          (path / kStampName).string());
  }
  return version == kFormatVersion;
}

absl::Status NoStoreAt(const fs::path& path) {
  return base::NotFound("there is no store at {}; create one with tercet init or tercet load",
                        path.string());
}

absl::Status MakeEmptyFolder(const fs::path& path) {
  std::error_code error;
  fs::remove_all(path, error);
  if (!error) fs::create_directory(path, error);
  return FileSystemError(error, "prepare", path);
}

}  // namespace

absl::StatusOr<Directory> Directory::Open(const fs::path& path, OpenMode mode) {
  if (path.empty()) return base::InvalidArgument("the store's path is empty; name a folder");
  ASSIGN_OR_RETURN(const bool exists, HasStore(path));
  if (!exists && (mode == OpenMode::kReadOnly || mode == OpenMode::kReadWrite))
    return NoStoreAt(path);

  Directory directory;
  std::error_code error;
  // The process may change its working directory while the store is open.
  directory.path_ = fs::absolute(path, error);
  RETURN_IF_ERROR(FileSystemError(error, "find", path));
  if (mode == OpenMode::kReadOnly) {
    directory.scratch_path_ = fs::temp_directory_path(error);
    if (error) directory.scratch_path_ = "/tmp";
  } else {
    RETURN_IF_ERROR(directory.OpenForWriting(mode));
  }
  return directory;
}

absl::Status Directory::OpenForWriting(OpenMode mode) {
  std::error_code error;
  fs::create_directories(path_, error);
  RETURN_IF_ERROR(FileSystemError(error, "create", path_));
  ASSIGN_OR_RETURN(lock_, base::File::Open(path_, O_RDONLY | O_DIRECTORY));
  ASSIGN_OR_RETURN(const bool locked, lock_.TryLock());
  // Asked again, since another writer may have made the store before we had the lock.
  ASSIGN_OR_RETURN(const bool exists, HasStore(path_));
  if (exists && mode == OpenMode::kCreateNew) {
    return base::AlreadyExists("there is already a store at {}; use it, or name another folder",
                               path_.string());
  }
  if (!locked) {
    return base::Unavailable(
        "the store at {} is locked: another writer has it open; wait for that to finish (reading "
        "works meanwhile)",
        path_.string());
  }
  if (!exists) RETURN_IF_ERROR(StartCreation());
  scratch_path_ = path_ / "tmp";
  return MakeEmptyFolder(scratch_path_);
}

absl::Status Directory::StartCreation() {
  std::error_code error;
  const bool interrupted = fs::exists(path_ / kNewStampName, error);
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, error)) {
    const std::string name = entry.path().filename();
    if (name == "lost+found" ||
        (interrupted && (name == kNewStampName || name == "db" || name == "tmp"))) {
      continue;
    }
    return base::FailedPrecondition(
        "{} is not a store and is not empty; name a new or empty folder", path_.string());
  }
  RETURN_IF_ERROR(FileSystemError(error, "list", path_));
  is_new_ = true;
  ASSIGN_OR_RETURN(const base::File stamp,
                   base::File::Open(path_ / kNewStampName, O_WRONLY | O_CREAT | O_TRUNC));
  RETURN_IF_ERROR(stamp.WriteAt(0, fmt::format("{}{}\n", kStampStart, kFormatVersion)));
  RETURN_IF_ERROR(stamp.Sync());
  RETURN_IF_ERROR(lock_.Sync());
  return MakeEmptyFolder(database_path());
}

absl::Status Directory::FinishCreation() {
  std::error_code error;
  fs::rename(path_ / kNewStampName, path_ / kStampName, error);
  RETURN_IF_ERROR(FileSystemError(error, "stamp", path_));
  is_new_ = false;
  RETURN_IF_ERROR(lock_.Sync());
  // A parent that may be entered but not listed cannot be synced.
  const absl::Status parent = base::SyncDirectory(path_ / "..");
  return absl::IsPermissionDenied(parent) ? absl::OkStatus() : parent;
}

}  // namespace tercet::transaction
