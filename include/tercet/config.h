// Memory and file settings, chosen when a store is opened.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace tercet {

// Start from one of the static functions, then change any field.
struct Config {
  // The settings for 80% of the memory available: the lesser of RAM and the cgroup limit.
  static Config Detect();
  // Splits a budget among the cache, the write buffers and the rest.
  static absl::StatusOr<Config> ForBudget(uint64_t budget_bytes);
  static absl::StatusOr<Config> Preset(std::string_view name);
  static std::vector<std::string> PresetNames();
  // Reads a TOML file in the form of the presets.
  static absl::StatusOr<Config> FromFile(const std::filesystem::path& path);

  // The most anonymous memory that the process should use. Mapped files do not count.
  uint64_t memory_budget_bytes = 0;
  // Data blocks kept in memory. Loads and queries borrow from this share while they run.
  uint64_t block_cache_bytes = 0;
  // Index and filter blocks kept in memory.
  uint64_t index_and_filter_bytes = 0;
  // The size of one write buffer, and how many one column family may have.
  uint64_t write_buffer_bytes = 0;
  uint32_t write_buffers = 0;
  uint32_t max_open_files = 0;
  // The threads that one load or query may use.
  uint32_t threads = 0;
  // If it is not 0, commits now and then forget old versions, as Store::Compact does with `keep`.
  uint64_t keep_versions = 0;
  // Edge lists kept in memory for Snapshot::Neighbours. They count as part of the block cache.
  uint64_t adjacency_cache_bytes = 0;
  // A store is compacted in the background once the changes since its dense file reach this share
  // of its size. 0 turns that off.
  uint32_t compact_after_percent = 10;
  // A .tercet file is vacuumed once it has grown or changed by this share. 0 turns that off.
  uint32_t vacuum_after_percent = 50;
  // Whether a store in a folder writes and reads a dense file. Without, it reads RocksDB alone.
  bool dense = true;

  // What all column families together may hold in write buffers.
  uint64_t TotalWriteBufferBytes() const;
  // The memory that these settings use when every cache and buffer is full.
  uint64_t EstimatedMemoryBytes() const;
  // Names the first setting that cannot work.
  absl::Status Validate() const;
  // The settings as a few readable lines.
  std::string Summary() const;
};

// Reads sizes such as "512MB" and "8GiB". Both spellings are powers of 1,024.
absl::StatusOr<uint64_t> ParseByteSize(std::string_view text);
// Writes a size as people read it, such as "1.5 GiB".
std::string FormatByteSize(uint64_t bytes);

}  // namespace tercet
