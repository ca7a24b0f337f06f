#include "kv/database.h"

#include <rocksdb/convenience.h>

#include <fstream>
#include <mutex>
#include <thread>

#include "base/status.h"
#include "kv/close_mark.h"
#include "kv/instance.h"
#include "kv/options.h"

namespace tercet::kv {
namespace {

constexpr int kReaderAttempts = 200;

std::vector<rocksdb::ColumnFamilyDescriptor> AllFamilies(const Caches& caches) {
  std::vector<rocksdb::ColumnFamilyDescriptor> families;
  families.reserve(kFamilyCount);
  for (size_t i = 0; i < kFamilyCount; ++i) {
    families.emplace_back(std::string(kFamilyNames[i]),
                          FamilyOptions(static_cast<Family>(i), caches));
  }
  return families;
}

// A secondary instance takes a missing or short table file for one that the writer has replaced,
// and silently shows its family as it was before that file. A read-only instance refuses instead.
// Beside a writer its answer holds only if the list of files stays the same meanwhile.
absl::Status CheckTableFiles(const std::filesystem::path& directory, const Caches& caches) {
  rocksdb::DBOptions options = DatabaseOptions(caches);
  // Replaying the logs would be wasted, so it is sent to a folder that has none of ours.
  options.wal_dir = directory / "..";
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kSkipAnyCorruptedRecords;
  options.skip_stats_update_on_db_open = true;
  Instance probe;
  probe.Attach(std::make_shared<TableKeeper>(), options);
  rocksdb::DB* db = nullptr;
  const rocksdb::Status status =
      rocksdb::DB::OpenForReadOnly(options, directory, AllFamilies(caches), &probe.handles, &db);
  probe.db.reset(db);
  return FromRocksDb(status);
}

// RocksDB never clears the half-written copies of its options that a crash leaves.
void RemoveUnfinishedFiles(const std::filesystem::path& directory) {
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().extension() == ".dbtmp") std::filesystem::remove(*entry, error);
  }
}

absl::StatusOr<std::shared_ptr<Instance>> OpenInstance(const std::filesystem::path& directory,
                                                       Access access,
                                                       std::shared_ptr<Caches> caches,
                                                       std::shared_ptr<TableKeeper> keeper) {
  rocksdb::DBOptions options = DatabaseOptions(*caches);
  options.create_if_missing = access == Access::kCreate;
  options.create_missing_column_families = access == Access::kCreate || access == Access::kMigrate;
  const std::vector<rocksdb::ColumnFamilyDescriptor> families = AllFamilies(*caches);
  auto instance = std::make_shared<Instance>();
  instance->caches = std::move(caches);
  instance->writable = access != Access::kRead;
  instance->Attach(std::move(keeper), options);
  rocksdb::DB* db = nullptr;
  rocksdb::Status status;
  if (instance->writable) {
    RemoveUnfinishedFiles(directory);
    status = rocksdb::DB::Open(options, directory, families, &instance->handles, &db);
  } else {
    RETURN_IF_ERROR(CheckTableFiles(directory, *instance->caches));
    // Holding every file open keeps it readable after the writer has deleted it. The second path
    // is only for a log, which we do not keep.
    options.max_open_files = -1;
    status = rocksdb::DB::OpenAsSecondary(options, directory, directory, families,
                                          &instance->handles, &db);
  }
  instance->db.reset(db);
  RETURN_IF_ERROR(FromRocksDb(status));
  if (instance->writable) instance->FindUntouched();
  return instance;
}

// Changes whenever the writer adds or drops a table file, or is done with a log.
std::string ManifestState(const std::filesystem::path& directory) {
  std::string name;
  std::ifstream(directory / "CURRENT") >> name;
  std::error_code missing;
  return fmt::format("{} {}", name, std::filesystem::file_size(directory / name, missing));
}

// A reader takes the list of files first and the logs after it. If the writer moved data from one
// to the other in between, the reader may have missed it, or a file, and starts again.
absl::StatusOr<std::shared_ptr<Instance>> OpenReader(const std::filesystem::path& directory,
                                                     const std::shared_ptr<Caches>& caches) {
  for (int attempt = 0; attempt < kReaderAttempts; ++attempt) {
    const std::string before = ManifestState(directory);
    absl::StatusOr<std::shared_ptr<Instance>> instance =
        OpenInstance(directory, Access::kRead, caches, std::make_shared<TableKeeper>());
    // A log that is done with is deleted a moment after the list says so.
    if (ManifestState(directory) == before && (instance.ok() || attempt >= 2)) return instance;
    std::this_thread::sleep_for(std::chrono::milliseconds(attempt));
  }
  return base::Unavailable("the store's files change too fast to be opened for reading; try again");
}

class RocksDatabase final : public Database {
 public:
  RocksDatabase(std::filesystem::path directory, std::shared_ptr<Caches> caches)
      : directory_(std::move(directory)), caches_(std::move(caches)) {}

  absl::Status OpenWriter(Access access) {
    ASSIGN_OR_RETURN(std::shared_ptr<Instance> opened,
                     OpenInstance(directory_, access, caches_, keeper_));
    const std::lock_guard lock(mutex_);
    writer_.swap(opened);
    return absl::OkStatus();
  }

  absl::StatusOr<std::shared_ptr<const Snapshot>> TakeSnapshot() const override {
    if (const auto open = writer()) return NewSnapshot(open, open->db->GetSnapshot());
    ASSIGN_OR_RETURN(std::shared_ptr<Instance> reader, OpenReader(directory_, caches_));
    return NewSnapshot(std::move(reader), nullptr);
  }

  std::unique_ptr<ChangeSet> NewChangeSet(ChangeSet::Size size) const override {
    return size == ChangeSet::Size::kSmall ? NewBatchChangeSet(writer())
                                           : NewFileChangeSet(writer());
  }

  absl::StatusOr<bool> Revive() override {
    const std::shared_ptr<Instance> stopped = writer();
    if (!stopped->failed && !stopped->files->in_doubt()) return false;
    stopped->failed = true;
    // Unfinished table files go first, since they may be what fills the disk.
    rocksdb::CancelAllBackgroundWork(stopped->db.get(), /*wait=*/true);
    stopped->files->Retire(directory_);
    RETURN_IF_ERROR(OpenWriter(Access::kWrite));
    return true;
  }

  absl::Status Flush() const override { return writer()->Flush(); }
  absl::StatusOr<Compaction> Compact(size_t threads, const std::stop_token& stop) const override {
    return CompactFamilies(*writer(), threads, stop);
  }

  absl::StatusOr<Frozen> Freeze(const std::stop_token& stop) const override {
    // What is only in the log would be replayed into the writer's own share of memory. If this
    // fails the log still has everything.
    if (const auto open = writer()) open->Flush().IgnoreError();
    return FreezeFiles(directory_, caches_, stop);
  }

 private:
  // Null for a reader.
  std::shared_ptr<Instance> writer() const {
    const std::lock_guard lock(mutex_);
    return writer_;
  }

  const std::filesystem::path directory_;
  const std::shared_ptr<Caches> caches_;
  const std::shared_ptr<TableKeeper> keeper_ = std::make_shared<TableKeeper>();
  mutable std::mutex mutex_;
  std::shared_ptr<Instance> writer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::filesystem::path& directory,
                                                         Access access, const Config& config,
                                                         std::shared_ptr<base::Scratch> scratch) {
  std::error_code error;
  if (access != Access::kCreate && !std::filesystem::exists(directory / "CURRENT", error) &&
      !error) {
    return base::DataLoss("the store is damaged ({} is missing); restore it from a backup",
                          (directory / "CURRENT").string());
  }
  RETURN_IF_ERROR(CheckCloseMark(directory));
  auto database = std::make_unique<RocksDatabase>(
      directory, std::make_shared<Caches>(config, std::move(scratch)));
  if (access != Access::kRead) RETURN_IF_ERROR(database->OpenWriter(access));
  return database;
}

}  // namespace tercet::kv
