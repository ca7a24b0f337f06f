// Recently used mappings between terms and IDs.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <atomic>
#include <memory>
#include <mutex>

#include "source/term_list.h"
#include "source/term_set.h"
#include "tercet/term_id.h"

namespace tercet::dictionary {

// Holds committed mappings only, which change only when terms are removed. Threads may share one.
//
// Each shard has two generations. Entries go to the young one, and move there when they are found
// in the old one. When the young one is full, the old one is dropped whole.
class TermCache {
 public:
  explicit TermCache(uint64_t capacity_bytes);

  // An empty ID if the cache does not have the term.
  TermId Find(rdf::TermView term);
  // Sets `terms[index]` and returns true, if the cache has the ID.
  bool Decode(TermId id, source::TermList& terms, size_t index);

  void RememberForFind(rdf::TermView term, TermId id);
  void RememberForDecode(rdf::TermView term, TermId id);

  // Empties the cache for good, since a newer one has its share of the budget.
  void Retire();

  // The memory in use, which stays below the capacity.
  uint64_t bytes() const;

 private:
  static constexpr size_t kShards = 8;

  struct Generation {
    source::TermSet terms;
    std::vector<TermId> ids;                          // By number, in shards for Find.
    absl::flat_hash_map<uint64_t, uint32_t> numbers;  // By ID, in shards for Decode.

    uint64_t bytes() const;
  };
  struct Shard {
    mutable std::mutex mutex;
    Generation young;
    Generation old;
  };

  // Adds `term` to the young generation, and returns its number there or kAbsent.
  uint32_t Add(Shard& shard, rdf::TermView term, uint32_t hash) const;
  void AddForFind(Shard& shard, rdf::TermView term, uint32_t hash, TermId id) const;
  void AddForDecode(Shard& shard, rdf::TermView term, TermId id) const;

  std::atomic<uint64_t> generation_bytes_;
  std::array<Shard, kShards> for_find_;
  std::array<Shard, kShards> for_decode_;
};

}  // namespace tercet::dictionary
