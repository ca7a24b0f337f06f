#include "store/backup/writer.h"

#include <absl/cleanup/cleanup.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "base/status.h"
#include "base/step.h"

namespace tercet::store {
namespace {

// Every file is written under this name, in the folder where it is to be.
constexpr std::string_view kUnfinishedName = "tercet-backup.tmp";

// Returns whether it has its stamp.
absl::StatusOr<bool> CheckBackupTarget(const BackupFolder& folder) {
  // In this order, a writer that is just making the folder is not taken for a stranger.
  const absl::StatusOr<std::vector<std::string>> names = NamesIn(folder.path());
  ASSIGN_OR_RETURN(const bool has_stamp, folder.HasStamp());
  RETURN_IF_ERROR(names.status());
  if (has_stamp || names->empty() || (names->size() == 1 && names->front() == kUnfinishedName)) {
    return has_stamp;
  }
  return base::FailedPrecondition(
      "{} is not a folder of backups and is not empty; name a new or empty folder",
      folder.path().string());
}

}  // namespace

absl::StatusOr<std::unique_ptr<BackupWriter>> BackupWriter::Open(
    const std::filesystem::path& path) {
  std::unique_ptr<BackupWriter> writer(new BackupWriter(path));
  RETURN_IF_ERROR(writer->Prepare());
  return writer;
}

absl::Status BackupWriter::Prepare() {
  RETURN_IF_ERROR(CheckBackupTarget(folder_).status());
  RETURN_IF_ERROR(made_.Make(folder_.path()));
  absl::StatusOr<base::File> lock = LockFolder(
      folder_.path(), fmt::format("another backup into {} is running; wait for it to finish",
                                  folder_.path().string()));
  if (absl::IsUnavailable(lock.status())) made_.Keep();
  ASSIGN_OR_RETURN(lock_, std::move(lock));
  ASSIGN_OR_RETURN(const bool has_stamp, CheckBackupTarget(folder_));
  if (!has_stamp) {
    RETURN_IF_ERROR(
        WriteFile(folder_.stamp_path(), fmt::format("{}{}\n", kBackupStampStart, kBackupVersion)));
    made_stamp_ = true;
  }
  RETURN_IF_ERROR(lock_.Sync());
  MadeFolders inner;
  for (const std::filesystem::path& path : {folder_.pieces_path(), folder_.listings_path()}) {
    RETURN_IF_ERROR(inner.Make(path));
    RETURN_IF_ERROR(RemovePath(path / kUnfinishedName));
  }
  inner.Keep();
  // Leftovers may be what fills the disk. If they cannot go, Commit says so.
  Tidy(std::nullopt, "").IgnoreError();
  return absl::OkStatus();
}

BackupWriter::~BackupWriter() {
  if (!committed_) RollBack();
}

// What cannot be removed now is removed by the next backup.
void BackupWriter::RollBack() {
  for (const Hash& hash : added_) RemovePath(folder_.PathOf(Piece{hash})).IgnoreError();
  if (!made_stamp_) return;
  for (const std::filesystem::path& path : {folder_.pieces_path(), folder_.listings_path()}) {
    if (rmdir(path.c_str()) != 0 && errno != ENOENT) return;
  }
  if (lock_.Sync().ok()) RemovePath(folder_.stamp_path()).IgnoreError();
}

absl::Status BackupWriter::WriteFile(const std::filesystem::path& path, std::string_view content) {
  const std::filesystem::path unfinished = path.parent_path() / kUnfinishedName;
  RETURN_IF_ERROR(RemovePath(unfinished));
  absl::Cleanup remove = [&] { RemovePath(unfinished).IgnoreError(); };
  ASSIGN_OR_RETURN(const base::File file, base::File::Open(unfinished, O_RDWR | O_CREAT | O_EXCL));
  RETURN_IF_ERROR(file.WriteAt(0, content));
  base::Step("backup file written");
  RETURN_IF_ERROR(file.Sync());
  // So that it is read back from the device, and not from memory.
  posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_DONTNEED);
  buffer_.resize(content.size());
  ASSIGN_OR_RETURN(const size_t read, file.ReadAt(0, buffer_));
  if (read != content.size() || buffer_ != content) {
    return base::Unavailable("{} does not read back as it was written; back up to another disk",
                             path.string());
  }
  RETURN_IF_ERROR(RenamePath(unfinished, path));
  std::move(remove).Cancel();
  base::Step("backup file renamed");
  return absl::OkStatus();
}

absl::StatusOr<Piece> BackupWriter::Add(std::string_view content) {
  const Piece piece = Piece::Of(content);
  const std::filesystem::path path = folder_.PathOf(piece);
  const absl::Status read = ReadSmallFile(path, kMostPieceBytes, buffer_);
  if (read.ok() && buffer_ == content) return piece;
  if (read.ok() && Piece::Of(buffer_).hash == piece.hash) {
    return base::FailedPrecondition("{} has other bytes with the same hash; use another folder",
                                    path.string());
  }
  RETURN_IF_ERROR(WriteFile(path, content));
  written_.push_back(piece.hash);
  if (absl::IsNotFound(read)) {
    added_.push_back(piece.hash);
  } else {
    ++repaired_;
  }
  return piece;
}

absl::StatusOr<BackupReport> BackupWriter::Commit(const Listing& listing,
                                                  std::optional<uint64_t> keep) {
  ASSIGN_OR_RETURN(const std::vector<uint64_t> numbers, folder_.Numbers());
  const uint64_t number = numbers.empty() ? 1 : numbers.back() + 1;
  const std::string text = EncodeListing(listing);
  if (number == 0 || text.size() > kMostListingBytes) {
    return base::OutOfRange("{} cannot list this backup", folder_.path().string());
  }
  RETURN_IF_ERROR(base::SyncDirectory(folder_.pieces_path()));
  RETURN_IF_ERROR(WriteFile(folder_.PathOf(number), text));
  committed_ = true;
  if (const absl::Status synced = base::SyncDirectory(folder_.listings_path()); !synced.ok()) {
    return base::Unknown("{}; backup {} is written, but may not survive a crash",
                         base::Message(synced), number);
  }

  BackupReport report = {.backup = listing.Describe(number)};
  std::ranges::sort(written_);
  std::vector<bool> counted(written_.size());
  for (const ListedFile& file : listing.files) {
    for (const Piece& piece : file.pieces) {
      const size_t place = std::ranges::lower_bound(written_, piece.hash) - written_.begin();
      const bool copied =
          place < written_.size() && written_[place] == piece.hash && !counted[place];
      if (copied) counted[place] = true;
      (copied ? report.bytes_copied : report.bytes_reused) += piece.bytes;
    }
  }
  if (repaired_ > 0) {
    report.warnings.push_back(fmt::format(
        "{} of the pieces in {} had been damaged, and were copied again; look for more with "
        "tercet backups --verify",
        repaired_, folder_.path().string()));
  }
  if (!numbers.empty()) {
    const absl::StatusOr<Listing> previous = folder_.ReadListing(numbers.back());
    if (previous.ok() && previous->source != listing.source) {
      report.warnings.push_back(
          fmt::format("backup {} is of another store, {}; it stays, but tercet restore now takes "
                      "backup {} unless told otherwise",
                      numbers.back(), previous->source, number));
    }
  }
  if (const absl::Status tidied = Tidy(keep, listing.source); !tidied.ok()) {
    report.warnings.push_back(fmt::format("unused space in {} was not given back: {}",
                                          folder_.path().string(), base::Message(tidied)));
  }
  report.backups_removed = backups_removed_;
  return report;
}

absl::Status BackupWriter::Tidy(std::optional<uint64_t> keep, std::string_view source) {
  ASSIGN_OR_RETURN(const base::File stamp, base::File::Open(folder_.stamp_path(), O_RDWR));
  ASSIGN_OR_RETURN(const bool alone, stamp.TryLock());
  if (!alone) return base::Unavailable("its backups are being read; the next backup will do it");

  ASSIGN_OR_RETURN(std::vector<uint64_t> numbers, folder_.Numbers());
  std::ranges::reverse(numbers);
  std::vector<Hash> needed;
  absl::Status all_read;
  uint64_t of_source = 0;
  for (const uint64_t number : numbers) {
    const absl::StatusOr<Listing> listing = folder_.ReadListing(number);
    if (!listing.ok()) {
      all_read.Update(listing.status());
    } else if (keep && listing->source == source && ++of_source > *keep) {
      RETURN_IF_ERROR(RemovePath(folder_.PathOf(number)));
      ++backups_removed_;
      base::Step("backup removed");
    } else {
      for (const ListedFile& file : listing->files) {
        for (const Piece& piece : file.pieces) needed.push_back(piece.hash);
      }
      std::ranges::sort(needed);
      needed.erase(std::unique(needed.begin(), needed.end()), needed.end());
    }
  }
  // Nobody knows which pieces such a backup needs.
  if (absl::IsDataLoss(all_read)) {
    return base::DataLoss("{}; repair or delete that file", base::Message(all_read));
  }
  RETURN_IF_ERROR(all_read);

  // A listing must not come back after a crash without its pieces.
  RETURN_IF_ERROR(base::SyncDirectory(folder_.listings_path()));
  ASSIGN_OR_RETURN(const std::vector<std::string> names, NamesIn(folder_.pieces_path()));
  for (const std::string& name : names) {
    const std::optional<Hash> hash = ParsePieceName(name);
    if (!hash || std::ranges::binary_search(needed, *hash)) continue;
    RETURN_IF_ERROR(RemovePath(folder_.pieces_path() / name));
    base::Step("backup piece removed");
  }
  return absl::OkStatus();
}

}  // namespace tercet::store
