#include "config/settings.h"

#include <string>

#include "base/status.h"
#include "config/budget.h"

namespace tercet::config {
namespace {

constexpr uint64_t kMostKeptVersions = 1'000'000'000;

constexpr Setting kSettings[] = {
    {"block_cache_bytes", &Config::block_cache_bytes, nullptr, 0, kLargestSizeBytes},
    {"index_and_filter_bytes", &Config::index_and_filter_bytes, nullptr, 0, kLargestSizeBytes},
    {"write_buffer_bytes", &Config::write_buffer_bytes, nullptr, kSmallestWriteBufferBytes,
     kLargestSizeBytes},
    {"write_buffers", nullptr, &Config::write_buffers, kFewestWriteBuffers, kMostWriteBuffers},
    {"max_open_files", nullptr, &Config::max_open_files, kFewestOpenFiles, kMostOpenFiles},
    {"threads", nullptr, &Config::threads, 1, kMostThreads},
    {.name = "keep_versions", .most = kMostKeptVersions, .long_count = &Config::keep_versions},
    {"adjacency_cache_bytes", &Config::adjacency_cache_bytes, nullptr, 0, kLargestSizeBytes},
    {"compact_after_percent", nullptr, &Config::compact_after_percent, 0, 1000},
    {"vacuum_after_percent", nullptr, &Config::vacuum_after_percent, 0, 99},
    {.name = "dense", .most = 1, .flag = &Config::dense},
};

constexpr Setting kBudgetSetting = {"the memory budget", &Config::memory_budget_bytes, nullptr,
                                    kSmallestBudgetBytes, kLargestSizeBytes};

}  // namespace

uint64_t Setting::Get(const Config& config) const {
  if (flag != nullptr) return config.*flag ? 1 : 0;
  if (long_count != nullptr) return config.*long_count;
  return size != nullptr ? config.*size : config.*count;
}

void Setting::Set(Config& config, uint64_t value) const {
  if (size != nullptr) {
    config.*size = value;
  } else if (long_count != nullptr) {
    config.*long_count = value;
  } else if (flag != nullptr) {
    config.*flag = value != 0;
  } else {
    config.*count = static_cast<uint32_t>(value);
  }
}

absl::Status Setting::Check(uint64_t value) const {
  if (value >= least && value <= most) return absl::OkStatus();
  const auto show = [this](uint64_t number) {
    return size != nullptr ? FormatByteSize(number) : std::to_string(number);
  };
  return base::InvalidArgument("{} is {}, but must be at {} {}", name, show(value),
                               value < least ? "least" : "most",
                               show(value < least ? least : most));
}

std::span<const Setting> Settings() { return kSettings; }

absl::Status CheckBudget(uint64_t budget_bytes) { return kBudgetSetting.Check(budget_bytes); }

}  // namespace tercet::config
