// RocksDB's block cache and write buffers, as the lender of a store's memory account.
#pragma once

#include <rocksdb/cache.h>
#include <rocksdb/write_buffer_manager.h>

#include <memory>

#include "base/memory.h"
#include "tercet/config.h"

namespace tercet::kv {

class Caches final : public base::Lender {
 public:
  Caches(const Config& config, std::shared_ptr<base::Scratch> scratch);
  Caches(const Caches&) = delete;
  Caches& operator=(const Caches&) = delete;
  ~Caches() override;

  const Config& config() const { return config_; }
  const base::Scratch& scratch() const { return *scratch_; }
  const std::shared_ptr<rocksdb::Cache>& blocks() const { return blocks_; }
  const std::shared_ptr<rocksdb::WriteBufferManager>& buffers() const { return buffers_; }

  uint64_t PinnedBytes() const override;
  void FitInto(uint64_t bytes) override;

 private:
  const Config config_;
  const std::shared_ptr<base::Scratch> scratch_;
  const uint64_t full_block_bytes_;
  std::shared_ptr<rocksdb::Cache> blocks_;
  std::shared_ptr<rocksdb::WriteBufferManager> buffers_;
  uint64_t block_bytes_;
};

}  // namespace tercet::kv
