// Database::Compact, for RocksDB.
#include <rocksdb/table_properties.h>

#include <algorithm>
#include <atomic>

#include "base/status.h"
#include "kv/database.h"
#include "kv/instance.h"

namespace tercet::kv {
namespace {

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
  // Each thread has a table file's buffers, which no account knows of.
  const uint64_t affordable = instance.caches->config().memory_budget_bytes / (128 * base::kMiB);
  options.max_subcompactions =
      static_cast<uint32_t>(std::max<uint64_t>(std::min<uint64_t>(threads, affordable), 1));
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
  Compaction done;
  for (size_t i = 0; i < kFamilyCount; ++i) {
    if (before[i].names.empty()) continue;
    ASSIGN_OR_RETURN(TableFiles after, compact(instance.handles[i]));
    // Files that overlap no others are only moved to the last level. There they are rewritten.
    if (std::ranges::any_of(after.names, [&](const std::string& name) {
          return std::ranges::binary_search(before[i].names, name);
        })) {
      ASSIGN_OR_RETURN(after, compact(instance.handles[i]));
    }
    ++done.families;
    done.tombstones_removed +=
        before[i].tombstones - std::min(before[i].tombstones, after.tombstones);
  }
  return done;
}

}  // namespace tercet::kv
