#include "tercet/config.h"

#include <algorithm>

#include "base/status.h"
#include "config/budget.h"
#include "config/machine.h"
#include "config/settings.h"

namespace tercet {
namespace config {
namespace {

// `budget_bytes` must have passed CheckBudget.
Config SplitBudget(uint64_t budget_bytes) {
  const uint64_t family_bytes = Share(budget_bytes, kWriteBufferPercent) / kBudgetedFamilies;
  const uint64_t buffers =
      std::clamp<uint64_t>((family_bytes + kFullWriteBufferBytes - 1) / kFullWriteBufferBytes,
                           kFewestWriteBuffers, kMostWriteBuffers);
  // In the proportion, and within the range, of the presets.
  const uint64_t open_files = std::clamp<uint64_t>(budget_bytes / (2 * kMiB), 256, 4096);
  return {
      .memory_budget_bytes = budget_bytes,
      .block_cache_bytes = Share(budget_bytes, kBlockCachePercent),
      .index_and_filter_bytes = Share(budget_bytes, kIndexAndFilterPercent),
      .write_buffer_bytes = std::min(family_bytes / buffers, kFullWriteBufferBytes),
      .write_buffers = static_cast<uint32_t>(buffers),
      .max_open_files = FitOpenFiles(static_cast<uint32_t>(open_files)),
      .threads = AvailableThreads(),
      .adjacency_cache_bytes =
          Share(Share(budget_bytes, kBlockCachePercent), kAdjacencyCachePercent),
  };
}

}  // namespace
}  // namespace config

Config Config::Detect() {
  const uint64_t budget_bytes =
      config::Share(config::AvailableMemoryBytes(), config::kDefaultBudgetPercent);
  return config::SplitBudget(
      std::clamp(budget_bytes, config::kSmallestBudgetBytes, config::kLargestSizeBytes));
}

absl::StatusOr<Config> Config::ForBudget(uint64_t budget_bytes) {
  RETURN_IF_ERROR(config::CheckBudget(budget_bytes));
  return config::SplitBudget(budget_bytes);
}

uint64_t Config::TotalWriteBufferBytes() const {
  return config::kBudgetedFamilies * write_buffers * write_buffer_bytes;
}

uint64_t Config::EstimatedMemoryBytes() const {
  const uint64_t cache_and_buffers = block_cache_bytes + TotalWriteBufferBytes();
  return cache_and_buffers + cache_and_buffers / 3;
}

absl::Status Config::Validate() const {
  RETURN_IF_ERROR(config::CheckBudget(memory_budget_bytes));
  for (const config::Setting& setting : config::Settings()) {
    RETURN_IF_ERROR(setting.Check(setting.Get(*this)));
  }
  if (adjacency_cache_bytes > block_cache_bytes) {
    return base::InvalidArgument(
        "adjacency_cache_bytes is {}, but it is a part of block_cache_bytes, which is {}; lower "
        "the first or raise the second",
        FormatByteSize(adjacency_cache_bytes), FormatByteSize(block_cache_bytes));
  }
  const uint64_t needed_bytes = std::max(
      EstimatedMemoryBytes(), block_cache_bytes + TotalWriteBufferBytes() + index_and_filter_bytes);
  if (needed_bytes > memory_budget_bytes) {
    return base::InvalidArgument(
        "the caches and write buffers need {}, but the memory budget is {}; raise the budget or "
        "make them smaller",
        FormatByteSize(needed_bytes), FormatByteSize(memory_budget_bytes));
  }
  return absl::OkStatus();
}

std::string Config::Summary() const {
  return fmt::format(
      "Memory budget      {}\n"
      "Estimated memory   {}\n"
      "Block cache        {}\n"
      "Adjacency cache    {} of the block cache\n"
      "Index and filters  {}\n"
      "Write buffers      {} x {} for each column family, {} in all\n"
      "Open files         {}\n"
      "Threads            {}\n"
      "Versions kept      {}\n"
      "Dense file         {}\n"
      "Compaction         {}\n"
      "Vacuum             {}\n",
      FormatByteSize(memory_budget_bytes), FormatByteSize(EstimatedMemoryBytes()),
      FormatByteSize(block_cache_bytes), FormatByteSize(adjacency_cache_bytes),
      FormatByteSize(index_and_filter_bytes), write_buffers, FormatByteSize(write_buffer_bytes),
      FormatByteSize(TotalWriteBufferBytes()), max_open_files, threads,
      keep_versions == 0 ? "all" : fmt::format("the last {} of each branch", keep_versions),
      dense ? "on" : "off",
      !dense || compact_after_percent == 0
          ? "on request"
          : fmt::format("once {}% has changed", compact_after_percent),
      vacuum_after_percent == 0 ? "on request"
                                : fmt::format("once {}% is tail or garbage", vacuum_after_percent));
}

}  // namespace tercet
