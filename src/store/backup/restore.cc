// Restore.
#include <absl/cleanup/cleanup.h>
#include <fcntl.h>

#include <algorithm>

#include "base/step.h"
#include "dense/tail/new_file.h"
#include "store/backup/folder.h"
#include "store/backup/paths.h"
#include "store/check.h"
#include "tercet/backup.h"
#include "transaction/stamp.h"

namespace tercet {
namespace store {
namespace {

namespace fs = std::filesystem;

// The folders of a store that a backup fills.
constexpr std::array<std::string_view, 2> kRestoredFolders = {"db", "dense"};
// Within the new store. A writer empties it.
constexpr std::string_view kStageName = "tmp";

absl::Status Occupied(const fs::path& path, std::string_view what) {
  return base::AlreadyExists("there is already {} at {}; move it away, or name another place", what,
                             path.string());
}

// An empty file counts as none.
absl::Status CheckFileIsFree(const fs::path& path) {
  std::error_code error;
  if (fs::is_directory(path, error)) {
    return base::FailedPrecondition(
        "the backup is of a .tercet file, and {} is a folder; name a new file", path.string());
  }
  if (!fs::exists(path, error) || fs::file_size(path, error) == 0) return absl::OkStatus();
  return Occupied(path, "a file");
}

// It may hold what an interrupted creation or restore left.
absl::Status CheckFolderIsFree(const fs::path& path, uint64_t format_version) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_directory(path, error)) return Occupied(path, "a file");
  if (transaction::IsFileStore(path)) {
    return base::FailedPrecondition(
        "the backup is of a store in a folder, and {} names a file; restore it to a folder, from "
        "which tercet pack writes one version as a file",
        path.string());
  }
  ASSIGN_OR_RETURN(const std::vector<std::string> names, NamesIn(path));
  if (std::ranges::count(names, transaction::kStampName) > 0) return Occupied(path, "a store");
  // The folders are made only once the new stamp is whole and on disk.
  const fs::path stamp = path / transaction::kNewStampName;
  ASSIGN_OR_RETURN(const std::optional<uint64_t> interrupted, transaction::ReadStamp(stamp));
  const auto is_leftover = [&](std::string_view name) {
    if (name == transaction::kNewStampName) {
      return interrupted || transaction::IsUnfinishedStamp(stamp, format_version);
    }
    return interrupted && (name == kStageName || std::ranges::count(kRestoredFolders, name) > 0);
  };
  if (std::ranges::all_of(names, is_leftover)) return absl::OkStatus();
  return base::FailedPrecondition("{} is not empty; name a new or empty folder", path.string());
}

absl::Status RemoveRestoredFolders(const fs::path& path) {
  for (const std::string_view name : kRestoredFolders) RETURN_IF_ERROR(RemovePath(path / name));
  return RemovePath(path / kStageName);
}

// DataLoss from any of this means damage to the backup.
class Restorer {
 public:
  Restorer(const BackupFolder& folder, const Listing& listing, const RestoreOptions& options)
      : folder_(folder),
        listing_(listing),
        options_(options),
        progress_{.total = listing.Describe(0).bytes} {}

  absl::Status ToFile(const fs::path& target) {
    RETURN_IF_ERROR(CheckFileIsFree(target));
    MadeFolders made;
    RETURN_IF_ERROR(made.Make(target.parent_path()));
    ASSIGN_OR_RETURN(const std::unique_ptr<dense::NewFile> file,
                     dense::NewFile::Create(target, {options_.stop}));
    RETURN_IF_ERROR(Fill(file->file(), listing_.files.front()));
    if (options_.check) {
      if (!transaction::IsFileStore(file->file().name())) {
        return base::DataLoss("it holds no .tercet file");
      }
      RETURN_IF_ERROR(CheckStaged(file->file().name(), OpenMode::kReadOnly).status());
    }
    RETURN_IF_ERROR(CheckNotStopped(options_.stop));
    RETURN_IF_ERROR(CheckFileIsFree(target));
    return file->Install();
  }

  // As when a store is created, the folder has FORMAT.new until all else is on disk.
  absl::Status ToFolder(const fs::path& target) {
    RETURN_IF_ERROR(CheckFolderIsFree(target, listing_.format_version));
    // It outlives `made`, so that no other process takes up a folder that is about to go.
    absl::StatusOr<base::File> lock;
    MadeFolders made;
    RETURN_IF_ERROR(made.Make(target));
    lock = LockFolder(target, fmt::format("another process is making a store at {}; wait for it",
                                          target.string()));
    if (absl::IsUnavailable(lock.status())) made.Keep();
    RETURN_IF_ERROR(lock.status());
    RETURN_IF_ERROR(CheckFolderIsFree(target, listing_.format_version));

    absl::Cleanup undo = [&] {
      if (RemoveRestoredFolders(target).ok() && lock->Sync().ok()) {
        RemovePath(target / transaction::kNewStampName).IgnoreError();
      }
    };
    RETURN_IF_ERROR(RemoveRestoredFolders(target));
    RETURN_IF_ERROR(
        transaction::PrepareStamp(target, transaction::kNewStampName, listing_.format_version));
    const fs::path stage = target / kStageName;
    RETURN_IF_ERROR(Stage(stage));
    if (options_.check) {
      RETURN_IF_ERROR(CheckStagedFolder(stage));
      // Opening it has migrated it.
      RETURN_IF_ERROR(transaction::PrepareStamp(target, transaction::kNewStampName,
                                                transaction::kFormatVersion));
    }
    for (const std::string_view name : kRestoredFolders) {
      std::error_code error;
      if (!fs::exists(stage / name, error) && !error) continue;
      RETURN_IF_ERROR(base::SyncDirectory(stage / name));
      RETURN_IF_ERROR(RenamePath(stage / name, target / name));
      base::Step("restored folder moved");
    }
    RETURN_IF_ERROR(base::SyncDirectory(stage));
    RETURN_IF_ERROR(RemovePath(stage));
    RETURN_IF_ERROR(lock->Sync());
    RETURN_IF_ERROR(CheckNotStopped(options_.stop));
    base::Step("restore ready");
    RETURN_IF_ERROR(
        RenamePath(target / transaction::kNewStampName, target / transaction::kStampName));
    std::move(undo).Cancel();
    const absl::Status synced = lock->Sync();
    if (synced.ok()) return absl::OkStatus();
    return base::Unknown("{}; the store is restored, but may not survive a crash",
                         base::Message(synced));
  }

 private:
  absl::Status Fill(const base::File& file, const ListedFile& listed) {
    uint64_t offset = 0;
    std::string content;
    for (const Piece& piece : listed.pieces) {
      RETURN_IF_ERROR(CheckNotStopped(options_.stop));
      const absl::Status read = folder_.ReadPiece(piece, content);
      if (absl::IsNotFound(read)) return base::DataLoss("{}", base::Message(read));
      RETURN_IF_ERROR(read);
      RETURN_IF_ERROR(file.WriteAt(offset, content));
      base::Step("restored piece written");
      offset += content.size();
      progress_.done += content.size();
      if (options_.on_progress) options_.on_progress(progress_);
    }
    return absl::OkStatus();
  }

  // Makes `stage` a store.
  absl::Status Stage(const fs::path& stage) {
    for (const ListedFile& listed : listing_.files) {
      const fs::path path = stage / listed.name;
      std::error_code error;
      fs::create_directories(path.parent_path(), error);
      if (error) return base::SystemError(error.value(), "cannot create " + path.string());
      ASSIGN_OR_RETURN(const base::File file, base::File::Open(path, O_WRONLY | O_CREAT | O_EXCL));
      RETURN_IF_ERROR(Fill(file, listed));
      RETURN_IF_ERROR(file.Sync());
    }
    return transaction::PrepareStamp(stage, transaction::kStampName, listing_.format_version);
  }

  OpenOptions OptionsFor(OpenMode mode) const {
    Config config = options_.config ? *options_.config : Config::Detect();
    config.keep_versions = 0;
    return {.mode = mode, .config = config};
  }

  // Returns false if only the dense file is wrong.
  absl::StatusOr<bool> CheckStaged(const fs::path& path, OpenMode mode) const {
    ASSIGN_OR_RETURN(const auto engine, transaction::Engine::Open(path, OptionsFor(mode)));
    ASSIGN_OR_RETURN(const CheckReport report,
                     Check(*engine, {options_.on_progress, options_.stop}));
    if (!report.problems.empty() && !report.repairable) {
      return base::DataLoss("its store fails the check, which --no-check skips ({})",
                            report.problems.front());
    }
    if (const uint64_t head = engine->Latest()->head.history.main; head != listing_.head) {
      return base::DataLoss("its files end at commit {}, and not at {}", head, listing_.head);
    }
    return report.problems.empty();
  }

  // It is opened for writing, which also moves the commits in its log into table files.
  absl::Status CheckStagedFolder(const fs::path& stage) const {
    ASSIGN_OR_RETURN(const bool has_dense, CheckStaged(stage, OpenMode::kReadWrite));
    if (has_dense) return absl::OkStatus();
    // The backup was made without a dense file that was damaged.
    RETURN_IF_ERROR(RemovePath(stage / "dense"));
    ASSIGN_OR_RETURN(Store store, Store::Open(stage, OptionsFor(OpenMode::kReadWrite)));
    return store.Maintain(options_.stop);
  }

  const BackupFolder& folder_;
  const Listing& listing_;
  const RestoreOptions& options_;
  BackupProgress progress_;
};

absl::StatusOr<uint64_t> ChooseBackup(const BackupFolder& folder, std::optional<uint64_t> wanted) {
  ASSIGN_OR_RETURN(const std::vector<uint64_t> numbers, folder.Numbers());
  if (numbers.empty()) {
    return base::NotFound("there are no backups in {}; none was finished", folder.path().string());
  }
  if (!wanted) return numbers.back();
  if (std::ranges::binary_search(numbers, *wanted)) return *wanted;
  return base::NotFound("there is no backup {} in {}; tercet backups lists them", *wanted,
                        folder.path().string());
}

absl::StatusOr<BackupInfo> RestoreBackup(const BackupFolder& folder, uint64_t number,
                                         const fs::path& target, const RestoreOptions& options) {
  ASSIGN_OR_RETURN(const Listing listing, folder.ReadListing(number));
  const uint64_t readable =
      listing.single_file() ? dense::kFileVersion : transaction::kFormatVersion;
  if (listing.format_version > readable) {
    return base::FailedPrecondition(
        "backup {} is of a store with format version {}, and this release reads up to {}; upgrade "
        "Tercet",
        number, listing.format_version, readable);
  }
  Restorer restorer(folder, listing, options);
  RETURN_IF_ERROR(listing.single_file() ? restorer.ToFile(target) : restorer.ToFolder(target));
  return listing.Describe(number);
}

}  // namespace
}  // namespace store

absl::StatusOr<RestoreReport> Restore(const std::filesystem::path& folder,
                                      const std::filesystem::path& store,
                                      const RestoreOptions& options) {
  const auto start = std::chrono::steady_clock::now();
  ASSIGN_OR_RETURN(const auto opened, store::BackupFolder::OpenForReading(folder));
  ASSIGN_OR_RETURN(const std::filesystem::path target, store::ResolvePath(store));
  if (store::IsWithin(target, opened.path())) {
    return base::InvalidArgument("{} is within the folder of backups; name a place outside it",
                                 store.string());
  }
  ASSIGN_OR_RETURN(const uint64_t number, store::ChooseBackup(opened, options.number));
  absl::StatusOr<BackupInfo> restored = store::RestoreBackup(opened, number, target, options);
  if (absl::IsDataLoss(restored.status())) {
    return base::DataLoss(
        "backup {} is damaged, and nothing was restored: {}; tercet backups --verify shows which "
        "are sound, and --backup N chooses one",
        number, base::Message(restored.status()));
  }
  RETURN_IF_ERROR(restored.status());
  return RestoreReport{*std::move(restored), std::chrono::steady_clock::now() - start};
}

}  // namespace tercet
