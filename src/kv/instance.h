// An open RocksDB database. Only the kv layer, and benchmarks of it, include this.
#pragma once

#include <absl/status/status.h>
#include <rocksdb/db.h>

#include <atomic>
#include <memory>
#include <vector>

#include "kv/caches.h"
#include "kv/database.h"
#include "kv/family.h"
#include "kv/file_guard.h"

namespace tercet::kv {

struct Instance {
  Instance() = default;
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  rocksdb::ColumnFamilyHandle* handle(Family family) const {
    return handles[static_cast<size_t>(family)];
  }
  absl::Status Flush() const;
  void FindUntouched();
  // Makes `options` use the instance's own view of the files, and report to `failed`.
  void Attach(std::shared_ptr<TableKeeper> keeper, rocksdb::DBOptions& options);
  // The outcome of a write to the log or the manifest. Unknown if it may have reached the disk.
  absl::Status OutcomeOf(const rocksdb::Status& status);

  std::shared_ptr<Caches> caches;
  std::shared_ptr<FileGuard> files;
  std::unique_ptr<rocksdb::Env> env;
  // Set by any failure to write. RocksDB's own ways to go on after one are not used.
  std::atomic<bool> failed = false;
  std::unique_ptr<rocksdb::DB> db;
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  bool writable = false;
  // The families that have had no key since it was opened. Snapshots read them as empty whatever
  // they get later, so their first table files need no sequence number. RocksDB would rewrite
  // files that have one, only to clear it. Only the writer uses this.
  FamilySet untouched;
};

absl::Status FromRocksDb(const rocksdb::Status& status);

// `snapshot` is null if the instance never changes.
std::shared_ptr<const Snapshot> NewSnapshot(std::shared_ptr<Instance> instance,
                                            const rocksdb::Snapshot* snapshot);
absl::StatusOr<Compaction> CompactFamilies(const Instance& instance, size_t threads,
                                           const std::stop_token& stop);
absl::StatusOr<Frozen> FreezeFiles(const std::filesystem::path& directory,
                                   std::shared_ptr<Caches> caches, const std::stop_token& stop);
std::unique_ptr<ChangeSet> NewBatchChangeSet(std::shared_ptr<Instance> instance);
std::unique_ptr<ChangeSet> NewFileChangeSet(std::shared_ptr<Instance> instance);

}  // namespace tercet::kv
