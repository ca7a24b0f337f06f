// Adding one backup to a folder of backups, and removing old ones.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/backup/folder.h"
#include "store/backup/paths.h"

namespace tercet::store {

// It holds the folder's lock. If it goes before Commit, the folder is left as it was.
class BackupWriter {
 public:
  // `path` is resolved, and is made if it is missing. A folder that holds anything but backups is
  // refused untouched. What a crash left is cleared away.
  static absl::StatusOr<std::unique_ptr<BackupWriter>> Open(const std::filesystem::path& path);
  BackupWriter(const BackupWriter&) = delete;
  BackupWriter& operator=(const BackupWriter&) = delete;
  ~BackupWriter();

  // Stores at most kMostPieceBytes, unless the folder has a sound copy of them.
  absl::StatusOr<Piece> Add(std::string_view content);
  // Makes the backup, in one atomic step, and then removes what BackupOptions::keep says.
  absl::StatusOr<BackupReport> Commit(const Listing& listing, std::optional<uint64_t> keep);

 private:
  using Hash = std::array<char, 16>;

  explicit BackupWriter(const std::filesystem::path& path) : folder_(path) {}

  absl::Status Prepare();
  // Writes, syncs, reads back and renames. The name is not yet durable.
  absl::Status WriteFile(const std::filesystem::path& path, std::string_view content);
  // Removes all but the latest `keep` backups of `source`, and the pieces that no backup needs.
  absl::Status Tidy(std::optional<uint64_t> keep, std::string_view source);
  void RollBack();

  const BackupFolder folder_;
  base::File lock_;
  // These go while the lock is still held.
  MadeFolders made_;
  bool made_stamp_ = false;
  bool committed_ = false;
  // The pieces that were not there before, and those that were written at all.
  std::vector<Hash> added_;
  std::vector<Hash> written_;
  uint64_t repaired_ = 0;
  uint64_t backups_removed_ = 0;
  std::string buffer_;
};

}  // namespace tercet::store
