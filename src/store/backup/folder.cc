#include "store/backup/folder.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>

#include "base/status.h"
#include "store/backup/paths.h"

namespace tercet::store {

namespace fs = std::filesystem;

absl::Status ReadSmallFile(const fs::path& path, uint64_t most_bytes, std::string& content) {
  std::error_code error;
  const fs::file_status status = fs::symlink_status(path, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    return base::DataLoss("{} is not a regular file", path.string());
  }
  ASSIGN_OR_RETURN(const base::File file,
                   base::File::Open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK));
  ASSIGN_OR_RETURN(const uint64_t size, file.Size());
  if (size > most_bytes) return base::DataLoss("{} is too long", path.string());
  content.resize(size);
  ASSIGN_OR_RETURN(const size_t read, file.ReadAt(0, content));
  content.resize(read);
  return absl::OkStatus();
}

absl::StatusOr<BackupFolder> BackupFolder::OpenForReading(const fs::path& path) {
  ASSIGN_OR_RETURN(fs::path resolved, ResolvePath(path));
  BackupFolder folder(std::move(resolved));
  ASSIGN_OR_RETURN(const bool has_stamp, folder.HasStamp());
  if (!has_stamp) {
    return base::NotFound(
        "there are no backups in {}; name a folder that tercet backup has written", path.string());
  }
  ASSIGN_OR_RETURN(folder.reading_, base::File::Open(folder.stamp_path(), O_RDONLY));
  // A writer holds it only while it deletes files.
  while (flock(folder.reading_.descriptor(), LOCK_SH) != 0) {
    if (errno != EINTR) return base::SystemError(errno, "cannot lock " + folder.reading_.name());
  }
  return folder;
}

absl::StatusOr<bool> BackupFolder::HasStamp() const {
  std::error_code error;
  if (fs::exists(path_, error) && !fs::is_directory(path_, error)) {
    return base::FailedPrecondition("{} is a file, but backups are kept in a folder; name one",
                                    path_.string());
  }
  constexpr uint64_t kMostStampBytes = 4096;
  std::string text;
  absl::Status read = ReadSmallFile(stamp_path(), kMostStampBytes, text);
  if (!read.ok() && !absl::IsNotFound(read) && !absl::IsDataLoss(read)) return read;
  const std::string line = text.substr(0, text.find('\n'));
  const uint64_t version = line.starts_with(kBackupStampStart)
                               ? ParseWholeNumber(line.substr(kBackupStampStart.size())).value_or(0)
                               : 0;
  if (version > kBackupVersion) {
    return base::FailedPrecondition(
        "the backups in {} have format version {}, and this release reads up to {}; upgrade Tercet",
        path_.string(), version, kBackupVersion);
  }
  if (version == 0 && fs::is_directory(pieces_path(), error) &&
      fs::is_directory(listings_path(), error)) {
    return base::DataLoss("{} is damaged or missing; it should be the one line \"{}{}\"",
                          stamp_path().string(), kBackupStampStart, kBackupVersion);
  }
  return version != 0;
}

absl::StatusOr<std::vector<uint64_t>> BackupFolder::Numbers() const {
  ASSIGN_OR_RETURN(const std::vector<std::string> names, NamesIn(listings_path()));
  std::vector<uint64_t> numbers;
  for (const std::string& name : names) {
    if (const uint64_t number = ParseWholeNumber(name).value_or(0)) numbers.push_back(number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

absl::StatusOr<Listing> BackupFolder::ReadListing(uint64_t number) const {
  std::string text;
  RETURN_IF_ERROR(ReadSmallFile(PathOf(number), kMostListingBytes, text));
  std::optional<Listing> listing = DecodeListing(text);
  if (!listing) return base::DataLoss("{} is not a sound listing", PathOf(number).string());
  return *std::move(listing);
}

absl::Status BackupFolder::ReadPiece(const Piece& piece, std::string& content) const {
  const absl::Status read = ReadSmallFile(PathOf(piece), piece.bytes, content);
  if (absl::IsNotFound(read)) return base::NotFound("{} is missing", PathOf(piece).string());
  RETURN_IF_ERROR(read);
  if (Piece::Of(content) == piece) return absl::OkStatus();
  return base::DataLoss("{} does not match its checksum", PathOf(piece).string());
}

}  // namespace tercet::store
