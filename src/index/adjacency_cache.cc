#include "index/adjacency_cache.h"

#include <algorithm>
#include <bit>

#include "index/adjacency_list.h"

namespace tercet::index {
namespace {

constexpr uint64_t kMostAdjacencyShards = 64;
constexpr uint64_t kLeastAdjacencyShardBytes = 256 * base::kKiB;
constexpr uint64_t kLeastAdjacencyGrowthBytes = base::kMiB;

}  // namespace

AdjacencyCache::AdjacencyCache(uint64_t capacity_bytes, std::shared_ptr<base::Scratch> scratch)
    : capacity_bytes_(capacity_bytes),
      scratch_(std::move(scratch)),
      shards_(std::bit_floor(std::clamp<uint64_t>(capacity_bytes / kLeastAdjacencyShardBytes, 1,
                                                  kMostAdjacencyShards))),
      longest_list_bytes_(std::min<uint64_t>(capacity_bytes / shards_.size() / 8,
                                             AdjacencyShard::kLongestListBytes)) {}

AdjacencyCache::~AdjacencyCache() {
  if (wanted_bytes_ > 0) scratch_->memory.SetGuest(nullptr, 0);
}

const AdjacencyShard::Entry* AdjacencyCache::FindEntry(Shard& shard, uint64_t commit,
                                                       const IdEdgePattern& pattern,
                                                       uint64_t hash) const {
  if (commit > readable_commit_) return nullptr;
  const AdjacencyShard::Entry* entry = shard.lists.Find(pattern, hash);
  return entry != nullptr && entry->since <= commit ? entry : nullptr;
}

bool AdjacencyCache::Find(uint64_t commit, const IdEdgePattern& pattern, std::vector<IdEdge>& edges,
                          size_t most_edges) {
  const uint64_t hash = AdjacencyShard::Hash(pattern);
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  const AdjacencyShard::Entry* entry = FindEntry(shard, commit, pattern, hash);
  if (entry == nullptr || entry->has_list == 0 || entry->degree > most_edges) {
    ++shard.misses;
    return false;
  }
  ++shard.hits;
  edges.resize(entry->degree);
  DecodeEdges(pattern, entry->list(), edges);
  return true;
}

std::optional<uint64_t> AdjacencyCache::FindDegree(uint64_t commit, const IdEdgePattern& pattern) {
  const uint64_t hash = AdjacencyShard::Hash(pattern);
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  const AdjacencyShard::Entry* entry = FindEntry(shard, commit, pattern, hash);
  ++(entry != nullptr ? shard.hits : shard.misses);
  if (entry == nullptr) return std::nullopt;
  return uint64_t{entry->degree};
}

void AdjacencyCache::Add(uint64_t commit, const IdEdgePattern& pattern,
                         std::span<const IdEdge> edges) {
  if (commit != addable_commit_) return;
  if (edges.size() <= longest_list_bytes_) {
    const std::string list = EncodeEdges(pattern, edges);
    if (list.size() <= longest_list_bytes_) {
      AddEntry(commit, pattern, edges.size(), list);
      return;
    }
  }
  AddDegree(commit, pattern, edges.size());
}

void AdjacencyCache::AddDegree(uint64_t commit, const IdEdgePattern& pattern, uint64_t degree) {
  AddEntry(commit, pattern, degree, std::nullopt);
}

void AdjacencyCache::AddEntry(uint64_t commit, const IdEdgePattern& pattern, uint64_t degree,
                              std::optional<std::string_view> list) {
  const uint64_t hash = AdjacencyShard::Hash(pattern);
  Shard& shard = ShardOf(hash);
  std::unique_lock lock(shard.mutex);
  while (!shard.lists.HasRoomFor(list ? list->size() : 0) && MayGrow()) {
    lock.unlock();
    Grow();
    lock.lock();
  }
  if (commit == addable_commit_) shard.lists.Add(pattern, hash, commit, degree, list);
}

void AdjacencyCache::Grow() {
  const std::lock_guard lock(grow_mutex_);
  wanted_bytes_ = std::min(capacity_bytes_,
                           wanted_bytes_ + std::max(wanted_bytes_ / 8, kLeastAdjacencyGrowthBytes));
  scratch_->memory.SetGuest(this, wanted_bytes_);
}

void AdjacencyCache::FitInto(uint64_t bytes) {
  const uint64_t share = bytes / shards_.size();
  bool evicted = false;
  for (Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    const uint64_t before = shard.lists.bytes();
    shard.lists.SetRoom(share - std::min<uint64_t>(share, sizeof(Shard)));
    evicted |= shard.lists.bytes() < before;
  }
  room_bytes_ = bytes;
  if (evicted) base::TrimHeap();
}

void AdjacencyCache::Advance(uint64_t commit,
                             const std::function<bool(uint64_t from)>& invalidate) {
  const std::unique_lock advancing(advance_mutex_, std::try_to_lock);
  if (!advancing.owns_lock() || commit <= readable_commit_) return;
  addable_commit_ = commit;
  if (Stats().entries > 0 && !invalidate(readable_commit_)) {
    for (Shard& shard : shards_) {
      const std::lock_guard lock(shard.mutex);
      shard.invalidations += shard.lists.entries();
      shard.lists.Clear();
    }
  }
  readable_commit_ = commit;
}

void AdjacencyCache::Invalidate(const IdStatement& statement) {
  for (const TermId predicate : {TermId(), statement.predicate}) {
    for (const IdEdgePattern& pattern :
         {IdEdgePattern{statement.subject, Direction::kOutgoing, predicate, statement.graph},
          IdEdgePattern{statement.object, Direction::kIncoming, predicate, statement.graph}}) {
      const uint64_t hash = AdjacencyShard::Hash(pattern);
      Shard& shard = ShardOf(hash);
      const std::lock_guard lock(shard.mutex);
      if (shard.lists.Erase(pattern, hash)) ++shard.invalidations;
    }
  }
}

AdjacencyStats AdjacencyCache::Stats() const {
  AdjacencyStats stats = {.capacity_bytes = capacity_bytes_};
  for (const Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    stats.hits += shard.hits;
    stats.misses += shard.misses;
    stats.evictions += shard.lists.evictions();
    stats.invalidations += shard.invalidations;
    stats.entries += shard.lists.entries();
    if (shard.lists.bytes() > 0) stats.bytes += sizeof(Shard) + shard.lists.bytes();
  }
  return stats;
}

}  // namespace tercet::index
