// Database::Compact, for RocksDB.
#include <rocksdb/env.h>
#include <rocksdb/table_properties.h>

#include <algorithm>
#include <atomic>

#include "base/parallel.h"
#include "base/status.h"
#include "kv/database.h"
#include "kv/instance.h"

namespace tercet::kv {
namespace {

constexpr uint64_t kBudgetPerThread = 128 * base::kMiB;

struct TableFiles {
  std::vector<std::string> names;  // Sorted.
  uint64_t tombstones = 0;
};

absl::StatusOr<TableFiles> TableFilesOf(rocksdb::DB& db, rocksdb::ColumnFamilyHandle* family) {
  rocksdb::TablePropertiesCollection tables;
  RETURN_IF_ERROR(FromRocksDb(db.GetPropertiesOfAllTables(family, &tables)));
  TableFiles files;
  for (const auto& [name, table] : tables) {
    files.names.push_back(name);
    files.tombstones += table->num_deletions;
  }
  std::ranges::sort(files.names);
  return files;
}

}  // namespace

absl::StatusOr<Compaction> CompactFamilies(const Instance& instance, size_t threads,
                                           const std::stop_token& stop) {
  std::atomic<bool> cancelled = false;
  const std::stop_callback on_stop(stop, [&] { cancelled = true; });
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  options.canceled = &cancelled;
  rocksdb::DB& db = *instance.db;
  const auto compact = [&](rocksdb::ColumnFamilyHandle* family) -> absl::StatusOr<TableFiles> {
    const rocksdb::Status status = db.CompactRange(options, family, nullptr, nullptr);
    if (stop.stop_requested()) {
      return base::Cancelled(
          "compaction was cancelled; run it again to free the rest of the space");
    }
    RETURN_IF_ERROR(FromRocksDb(status));
    return TableFilesOf(db, family);
  };

  RETURN_IF_ERROR(instance.Flush());
  // All are counted first, since the flush may have set off compactions in the background.
  std::array<TableFiles, kFamilyCount> before;
  for (size_t i = 0; i < kFamilyCount; ++i) {
    ASSIGN_OR_RETURN(before[i], TableFilesOf(db, instance.handles[i]));
  }
  // Each thread has a table file's buffers, which no account knows of.
  // The large families come in threes, and two threads would leave the third to one alone.
  threads = std::clamp<size_t>(instance.caches->config().memory_budget_bytes / kBudgetPerThread, 1,
                               std::min(threads == 2 ? 3 : threads, kFamilyCount));
  // The work is done by RocksDB's pool, while ours wait.
  db.GetEnv()->IncBackgroundThreadsIfNeeded(static_cast<int>(threads), rocksdb::Env::LOW);
  std::array<TableFiles, kFamilyCount> after;
  RETURN_IF_ERROR(
      base::RunTasks(kFamilyCount, threads, [&](size_t i, size_t /*worker*/) -> absl::Status {
        if (before[i].names.empty()) return absl::OkStatus();
        ASSIGN_OR_RETURN(after[i], compact(instance.handles[i]));
        // Files that overlap no others are only moved to the last level. There they are rewritten.
        if (std::ranges::any_of(after[i].names, [&](const std::string& name) {
              return std::ranges::binary_search(before[i].names, name);
            })) {
          ASSIGN_OR_RETURN(after[i], compact(instance.handles[i]));
        }
        return absl::OkStatus();
      }));

  Compaction done;
  for (size_t i = 0; i < kFamilyCount; ++i) {
    done.families += before[i].names.empty() ? 0 : 1;
    done.tombstones_removed +=
        before[i].tombstones - std::min(before[i].tombstones, after[i].tombstones);
  }
  return done;
}

}  // namespace tercet::kv
