// One part of the adjacency cache: a hash table of edge lists, which evicts those not used of late.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "tercet/neighbours.h"

namespace tercet::index {

// It never holds more than its room, which starts at 0. One thread at a time uses it.
//
// LRU is approximated by second chances: a hit only marks its entry, and a marked entry that comes
// up for eviction goes to the back of the queue instead. Moving it at each hit would touch two more
// entries, which are rarely in the processor's caches.
class AdjacencyShard {
 public:
  // One allocation, in which the encoded list follows this.
  struct Entry {
    Entry* next_in_bucket;
    Entry* older;
    Entry* newer;
    TermId node;
    TermId predicate;
    TermId graph;
    // The commit from which it was read.
    uint64_t since;
    uint64_t degree : 42;
    uint64_t list_bytes : 19;
    // Without a list, the entry has only the degree.
    uint64_t has_list : 1;
    uint64_t incoming : 1;
    uint64_t used : 1;

    IdEdgePattern pattern() const {
      return {node, incoming != 0 ? Direction::kIncoming : Direction::kOutgoing, predicate, graph};
    }
    const char* list() const { return reinterpret_cast<const char*>(this + 1); }
  };

  static constexpr size_t kLongestListBytes = size_t{1} << 18;

  AdjacencyShard() = default;
  AdjacencyShard(const AdjacencyShard&) = delete;
  AdjacencyShard& operator=(const AdjacencyShard&) = delete;
  ~AdjacencyShard() { Clear(); }

  // A shard uses the low bits, which leaves the high ones to choose among shards.
  static uint64_t Hash(const IdEdgePattern& pattern);

  // The entry, which is marked as used, or null. It lasts until the next change.
  const Entry* Find(const IdEdgePattern& pattern, uint64_t hash);
  // Whether Add would evict nothing.
  bool HasRoomFor(size_t list_bytes) const { return bytes_ + BytesToAdd(list_bytes) <= room_; }
  // Replaces the pattern's entry, evicting others as needed, unless it cannot fit at all.
  void Add(const IdEdgePattern& pattern, uint64_t hash, uint64_t since, uint64_t degree,
           std::optional<std::string_view> list);
  // Whether there was an entry.
  bool Erase(const IdEdgePattern& pattern, uint64_t hash);
  void Clear();
  void SetRoom(uint64_t bytes);

  uint64_t entries() const { return entries_; }
  // With the table and the allocator's overhead.
  uint64_t bytes() const { return bytes_; }
  uint64_t evictions() const { return evictions_; }

 private:
  // The link that points at the pattern's entry, or at null. There must be a table.
  Entry** LinkTo(const IdEdgePattern& pattern, uint64_t hash);
  // The size of the table that one more entry calls for, or 0 if the present one will do.
  size_t BucketsToGrow() const;
  uint64_t BytesToAdd(size_t list_bytes) const;
  void Rehash(size_t buckets);
  void EvictOne();
  void MakeNewest(Entry& entry);
  void Unlist(const Entry& entry);

  std::vector<Entry*> buckets_;  // None, or a power of two.
  Entry* oldest_ = nullptr;
  Entry* newest_ = nullptr;
  uint64_t entries_ = 0;
  uint64_t bytes_ = 0;
  uint64_t room_ = 0;
  uint64_t evictions_ = 0;
};

}  // namespace tercet::index
