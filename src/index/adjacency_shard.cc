#include "index/adjacency_shard.h"

#include <algorithm>
#include <new>
#include <utility>

namespace tercet::index {
namespace {

constexpr size_t kFewestAdjacencyBuckets = 8;

// What malloc takes for a block: a word more, in units of 16 bytes.
uint64_t HeapBytes(size_t size) { return (size + sizeof(size_t) + 15) / 16 * 16; }
uint64_t EntryHeapBytes(size_t list_bytes) {
  return HeapBytes(sizeof(AdjacencyShard::Entry) + list_bytes);
}
uint64_t TableHeapBytes(size_t buckets) {
  return buckets == 0 ? 0 : HeapBytes(buckets * sizeof(void*));
}

}  // namespace

uint64_t AdjacencyShard::Hash(const IdEdgePattern& pattern) {
  uint64_t hash = pattern.direction == Direction::kIncoming ? 0xD6E8FEB86659FD93 : 0;
  for (const TermId id : {pattern.node, pattern.predicate, pattern.graph}) {
    hash = (hash ^ id.bits()) * 0x9E3779B97F4A7C15;
    hash ^= hash >> 32;
  }
  return hash;
}

AdjacencyShard::Entry** AdjacencyShard::LinkTo(const IdEdgePattern& pattern, uint64_t hash) {
  Entry** link = &buckets_[hash & (buckets_.size() - 1)];
  while (*link != nullptr && (*link)->pattern() != pattern) link = &(*link)->next_in_bucket;
  return link;
}

const AdjacencyShard::Entry* AdjacencyShard::Find(const IdEdgePattern& pattern, uint64_t hash) {
  if (entries_ == 0) return nullptr;
  // The list is fetched alongside the key, in case the first entry is the one.
  if (const Entry* first = buckets_[hash & (buckets_.size() - 1)]) {
    __builtin_prefetch(first->list());
    __builtin_prefetch(first->list() + 48);
  }
  Entry* entry = *LinkTo(pattern, hash);
  if (entry != nullptr && entry->used == 0) entry->used = 1;
  return entry;
}

// At most half full, since each step along a chain is likely to miss the processor's caches.
size_t AdjacencyShard::BucketsToGrow() const {
  if (2 * entries_ < buckets_.size()) return 0;
  return std::max(kFewestAdjacencyBuckets, 2 * buckets_.size());
}

// While the table grows, the old one and the new one are both there.
uint64_t AdjacencyShard::BytesToAdd(size_t list_bytes) const {
  return EntryHeapBytes(list_bytes) + TableHeapBytes(BucketsToGrow());
}

void AdjacencyShard::Add(const IdEdgePattern& pattern, uint64_t hash, uint64_t since,
                         uint64_t degree, std::optional<std::string_view> list) {
  const std::string_view bytes = list.value_or(std::string_view());
  if (EntryHeapBytes(bytes.size()) + TableHeapBytes(kFewestAdjacencyBuckets) > room_) return;
  Erase(pattern, hash);
  while (entries_ > 0 && !HasRoomFor(bytes.size())) EvictOne();
  if (!HasRoomFor(bytes.size())) Rehash(0);
  if (const size_t buckets = BucketsToGrow(); buckets > 0) Rehash(buckets);

  void* memory = ::operator new(sizeof(Entry) + bytes.size());
  Entry*& bucket = buckets_[hash & (buckets_.size() - 1)];
  bucket = new (memory) Entry{.next_in_bucket = bucket,
                              .node = pattern.node,
                              .predicate = pattern.predicate,
                              .graph = pattern.graph,
                              .since = since,
                              .degree = degree,
                              .list_bytes = bytes.size(),
                              .has_list = list ? 1U : 0U,
                              .incoming = pattern.direction == Direction::kIncoming ? 1U : 0U};
  std::ranges::copy(bytes, static_cast<char*>(memory) + sizeof(Entry));
  MakeNewest(*bucket);
  ++entries_;
  bytes_ += EntryHeapBytes(bytes.size());
}

bool AdjacencyShard::Erase(const IdEdgePattern& pattern, uint64_t hash) {
  if (entries_ == 0) return false;
  Entry** link = LinkTo(pattern, hash);
  Entry* entry = *link;
  if (entry == nullptr) return false;
  *link = entry->next_in_bucket;
  Unlist(*entry);
  --entries_;
  bytes_ -= EntryHeapBytes(entry->list_bytes);
  ::operator delete(entry);
  return true;
}

void AdjacencyShard::Clear() {
  while (oldest_ != nullptr) ::operator delete(std::exchange(oldest_, oldest_->newer));
  newest_ = nullptr;
  buckets_ = std::vector<Entry*>();
  entries_ = bytes_ = 0;
}

void AdjacencyShard::SetRoom(uint64_t bytes) {
  room_ = bytes;
  while (bytes_ > room_) {
    if (entries_ == 0) {
      Rehash(0);
    } else if (8 * entries_ < buckets_.size()) {
      Rehash(buckets_.size() / 2);
    } else {
      EvictOne();
    }
  }
}

void AdjacencyShard::Rehash(size_t buckets) {
  bytes_ += TableHeapBytes(buckets) - TableHeapBytes(buckets_.size());
  for (Entry* entry : std::exchange(buckets_, std::vector<Entry*>(buckets))) {
    while (entry != nullptr) {
      Entry*& bucket = buckets_[Hash(entry->pattern()) & (buckets - 1)];
      Entry* next = std::exchange(entry->next_in_bucket, bucket);
      bucket = std::exchange(entry, next);
    }
  }
}

void AdjacencyShard::EvictOne() {
  while (oldest_->used != 0) {
    Entry& spared = *oldest_;
    spared.used = 0;
    Unlist(spared);
    MakeNewest(spared);
  }
  const IdEdgePattern pattern = oldest_->pattern();
  Erase(pattern, Hash(pattern));
  ++evictions_;
}

void AdjacencyShard::MakeNewest(Entry& entry) {
  entry.older = newest_;
  entry.newer = nullptr;
  (newest_ != nullptr ? newest_->newer : oldest_) = &entry;
  newest_ = &entry;
}

void AdjacencyShard::Unlist(const Entry& entry) {
  (entry.older != nullptr ? entry.older->newer : oldest_) = entry.newer;
  (entry.newer != nullptr ? entry.newer->older : newest_) = entry.older;
}

}  // namespace tercet::index
