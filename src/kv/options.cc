#include "kv/options.h"

#include <rocksdb/env.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/slice_transform.h>

#include <algorithm>

namespace tercet::kv {
namespace {

// Failures reach us as statuses, and a reader must not write to the store's folder.
class SilentLogger final : public rocksdb::Logger {
 public:
  SilentLogger() : rocksdb::Logger(rocksdb::InfoLogLevel::NUM_INFO_LOG_LEVELS) {}
  using rocksdb::Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

// The families that are asked for keys which they mostly lack: new terms and new statements.
bool HasFilter(Family family) {
  return family == Family::kStr2Id || family == Family::kSpo || family == Family::kGspo;
}

}  // namespace

rocksdb::DBOptions DatabaseOptions(const Caches& caches) {
  const Config& config = caches.config();
  rocksdb::DBOptions options;
  options.info_log = std::make_shared<SilentLogger>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.max_open_files = static_cast<int>(config.max_open_files);
  options.max_file_opening_threads = 1;
  options.max_background_jobs = static_cast<int>(std::clamp(config.threads, 2U, 8U));
  options.write_buffer_manager = caches.buffers();
  // Readers in other processes replay the log, so it is kept short whatever the buffers allow.
  options.max_total_wal_size = std::min(config.TotalWriteBufferBytes(), 128 * base::kMiB);
  // A crash can tear the log's last record. Damage before that is an error, where RocksDB's
  // default would silently drop the commits after it.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.allow_concurrent_memtable_write = false;
  options.allow_fallocate = false;
  return options;
}

rocksdb::BlockBasedTableOptions TableOptions(Family family, const Caches& caches) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = caches.blocks();
  table.block_size = 8 * base::kKiB;
  // Index and filter blocks are cached in small parts, so that they keep to the budget however
  // large the store grows.
  table.cache_index_and_filter_blocks = true;
  table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;
  if (HasFilter(family)) {
    table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
    table.partition_filters = true;
  }
  return table;
}

rocksdb::ColumnFamilyOptions FamilyOptions(Family family, const Caches& caches) {
  const Config& config = caches.config();
  rocksdb::ColumnFamilyOptions options;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(TableOptions(family, caches)));
  options.write_buffer_size = config.write_buffer_bytes;
  options.max_write_buffer_number = static_cast<int>(config.write_buffers);
  // A batch's keys are sorted, so each insertion should search on from the one before.
  options.memtable_insert_with_hint_prefix_extractor.reset(rocksdb::NewCappedPrefixTransform(0));
  options.arena_block_size = 128 * base::kKiB;
  // Every close adds a small file, so they are merged half as often as by default.
  options.level0_file_num_compaction_trigger = 8;
  options.level_compaction_dynamic_level_bytes = true;
  options.max_bytes_for_level_base = 64 * base::kMiB;
  options.target_file_size_base = 32 * base::kMiB;
  options.compression = rocksdb::kLZ4Compression;
  // LZ4 makes writing, and a seek outside the cache, faster. Only for text does zstd save enough.
  const bool is_text = family == Family::kStr2Id || family == Family::kId2Str;
  options.bottommost_compression = is_text ? rocksdb::kZSTD : rocksdb::kLZ4Compression;
  options.bottommost_compression_opts.level = 1;
  options.bottommost_compression_opts.enabled = true;
  return options;
}

}  // namespace tercet::kv
