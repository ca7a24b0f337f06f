// Reading a folder of backups. docs/backup.md describes its layout.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <vector>

#include "base/file.h"
#include "store/backup/listing.h"

namespace tercet::store {

inline constexpr uint64_t kBackupVersion = 1;
inline constexpr std::string_view kBackupStampStart = "tercet-backup ";
// A listing of this size describes about 25 TiB.
inline constexpr uint64_t kMostListingBytes = uint64_t{256} << 20;

// Reads a regular file of at most `most_bytes` into `content`. Anything else is DataLoss.
absl::Status ReadSmallFile(const std::filesystem::path& path, uint64_t most_bytes,
                           std::string& content);

// Nothing in the folder is trusted.
class BackupFolder {
 public:
  explicit BackupFolder(std::filesystem::path path) : path_(std::move(path)) {}
  // For one that must exist. No backup is removed from it while the result lives.
  static absl::StatusOr<BackupFolder> OpenForReading(const std::filesystem::path& path);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path stamp_path() const { return path_ / "BACKUP"; }
  std::filesystem::path listings_path() const { return path_ / "backups"; }
  std::filesystem::path pieces_path() const { return path_ / "pieces"; }
  std::filesystem::path PathOf(uint64_t number) const {
    return listings_path() / std::to_string(number);
  }
  std::filesystem::path PathOf(const Piece& piece) const { return pieces_path() / piece.Name(); }

  // Whether it is a folder of backups. One that is damaged, or of a later release, is an error.
  absl::StatusOr<bool> HasStamp() const;
  // Those of its backups, ascending.
  absl::StatusOr<std::vector<uint64_t>> Numbers() const;
  // These two give DataLoss for what is damaged, and the second NotFound for what is missing.
  absl::StatusOr<Listing> ReadListing(uint64_t number) const;
  absl::Status ReadPiece(const Piece& piece, std::string& content) const;

 private:
  std::filesystem::path path_;
  // The stamp, with a shared lock.
  base::File reading_;
};

}  // namespace tercet::store
