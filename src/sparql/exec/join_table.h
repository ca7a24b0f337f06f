// The side of a hash join that is held in memory.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/array.h"
#include "base/hash.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// Rows lie one after the other, grouped by the hash of their keys, so a lookup reads one stretch.
class JoinTable {
 public:
  struct Stretch {
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  // Reads all of `input`. The first `keys` of `variables` are hashed.
  static absl::StatusOr<std::shared_ptr<const JoinTable>> Build(Operator& input,
                                                                std::span<const Variable> variables,
                                                                size_t keys, Context& context);

  // Start with 0, and add each key in turn.
  static uint64_t AddToHash(uint64_t hash, TermId key) { return base::Mix(hash ^ key.bits()); }

  const TermId* row(uint32_t index) const { return rows_.data() + (index * width_); }
  Stretch all() const { return {0, starts_[buckets_ + 1]}; }
  // The rows whose keys may have this hash.
  Stretch Candidates(uint64_t hash) const { return Bucket(hash & (buckets_ - 1)); }
  // The rows with an unbound key, which are candidates for every hash.
  Stretch unkeyed() const { return Bucket(buckets_); }
  void Prefetch(uint64_t hash) const { __builtin_prefetch(&starts_[hash & (buckets_ - 1)]); }

 private:
  JoinTable(size_t width, Context& context) : width_(width), memory_(context) {}
  Stretch Bucket(size_t bucket) const { return {starts_[bucket], starts_[bucket + 1]}; }
  absl::Status Arrange(const base::Array<TermId>& rows, size_t count, size_t keys,
                       Context& context);

  size_t width_;
  size_t buckets_ = 1;
  MemoryClaim memory_;
  base::Array<TermId> rows_;
  base::Array<uint32_t> starts_;
};

}  // namespace tercet::sparql
