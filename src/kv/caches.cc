#include "kv/caches.h"

#include <algorithm>

namespace tercet::kv {
namespace {

constexpr uint64_t kLeastBlockBytes = 4 * base::kMiB;
constexpr uint64_t kLeastBufferBytes = 4 * base::kMiB;
// The cache changes size in steps, so that small reservations do not keep locking its shards.
constexpr uint64_t kBlockStepBytes = 2 * base::kMiB;

}  // namespace

Caches::Caches(const Config& config, std::shared_ptr<base::Scratch> scratch)
    : config_(config),
      scratch_(std::move(scratch)),
      full_block_bytes_(config.block_cache_bytes + config.index_and_filter_bytes),
      buffers_(std::make_shared<rocksdb::WriteBufferManager>(config.TotalWriteBufferBytes())),
      block_bytes_(full_block_bytes_) {
  rocksdb::LRUCacheOptions options;
  options.capacity = full_block_bytes_;
  options.num_shard_bits = config.threads > 8 ? 6 : 4;
  options.high_pri_pool_ratio =
      static_cast<double>(config.index_and_filter_bytes) / static_cast<double>(full_block_bytes_);
  blocks_ = rocksdb::NewLRUCache(options);
  scratch_->memory.SetLender(this);
}

Caches::~Caches() { scratch_->memory.SetLender(nullptr); }

uint64_t Caches::PinnedBytes() const {
  return kLeastBlockBytes + std::max<uint64_t>(buffers_->memory_usage(), kLeastBufferBytes);
}

void Caches::FitInto(uint64_t bytes) {
  const uint64_t full_buffer_bytes = config_.TotalWriteBufferBytes();
  const double share = std::min(
      1.0, static_cast<double>(bytes) / static_cast<double>(full_block_bytes_ + full_buffer_bytes));
  const uint64_t buffer_bytes = std::max(
      kLeastBufferBytes, static_cast<uint64_t>(share * static_cast<double>(full_buffer_bytes)));
  buffers_->SetBufferSize(buffer_bytes);

  const uint64_t left = bytes - std::min(bytes, std::max(buffer_bytes, buffers_->memory_usage()));
  const uint64_t block_bytes = std::min(
      full_block_bytes_, std::max(kLeastBlockBytes, left / kBlockStepBytes * kBlockStepBytes));
  if (block_bytes == block_bytes_) return;
  const bool evicts = block_bytes < block_bytes_ && blocks_->GetUsage() > block_bytes;
  block_bytes_ = block_bytes;
  blocks_->SetCapacity(block_bytes);
  if (evicts) base::TrimHeap();
}

}  // namespace tercet::kv
