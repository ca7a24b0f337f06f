// How a memory budget is shared out, and the bounds on each setting.
#pragma once

#include <cstdint>

namespace tercet::config {

inline constexpr uint64_t kKiB = uint64_t{1} << 10;
inline constexpr uint64_t kMiB = uint64_t{1} << 20;

// The rest, 15%, is for everything else.
inline constexpr uint64_t kBlockCachePercent = 40;
inline constexpr uint64_t kWriteBufferPercent = 35;
inline constexpr uint64_t kIndexAndFilterPercent = 10;
// Of the block cache's share.
inline constexpr uint64_t kAdjacencyCachePercent = 25;
// Of the memory available, when nothing is set.
inline constexpr uint64_t kDefaultBudgetPercent = 80;

// Write buffers are budgeted for this many column families, however many a store has.
inline constexpr uint64_t kBudgetedFamilies = 6;

inline constexpr uint64_t kSmallestBudgetBytes = 64 * kMiB;
// Far above any machine, and low enough that sums of settings cannot overflow.
inline constexpr uint64_t kLargestSizeBytes = uint64_t{1} << 50;
inline constexpr uint64_t kSmallestWriteBufferBytes = 64 * kKiB;
// The most that a budget gives to one buffer. A larger share buys more buffers.
inline constexpr uint64_t kFullWriteBufferBytes = 256 * kMiB;
// One takes writes while another is flushed.
inline constexpr uint32_t kFewestWriteBuffers = 2;
inline constexpr uint32_t kMostWriteBuffers = 64;
inline constexpr uint32_t kFewestOpenFiles = 20;
inline constexpr uint32_t kMostOpenFiles = uint32_t{1} << 22;
inline constexpr uint32_t kMostThreads = 1024;

constexpr uint64_t Share(uint64_t bytes, uint64_t percent) { return bytes * percent / 100; }

}  // namespace tercet::config
