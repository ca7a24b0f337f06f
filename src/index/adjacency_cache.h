// Recently used edge lists of main's head.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "base/memory.h"
#include "index/adjacency_shard.h"

namespace tercet::index {

// Threads may share one. Each shard has a lock of its own.
//
// The cache stands at one commit of the trunk. An entry is true of every commit from the one that
// it was read from up to that one, so older snapshots share it where they can. Only a reader of the
// cache's own commit adds entries. A reader of a later one moves it on first; writers do nothing.
//
// Every `commit` below is one of the trunk.
class AdjacencyCache final : private base::Guest {
 public:
  // It takes room from the account as it fills, and gives it back when others need it.
  AdjacencyCache(uint64_t capacity_bytes, std::shared_ptr<base::Scratch> scratch);
  AdjacencyCache(const AdjacencyCache&) = delete;
  AdjacencyCache& operator=(const AdjacencyCache&) = delete;
  ~AdjacencyCache() override;

  uint64_t capacity_bytes() const { return capacity_bytes_; }
  uint64_t commit() const { return readable_commit_; }

  // Replaces `edges`, if the cache has the list and it has at most `most_edges`.
  bool Find(uint64_t commit, const IdEdgePattern& pattern, std::vector<IdEdge>& edges,
            size_t most_edges = SIZE_MAX);
  std::optional<uint64_t> FindDegree(uint64_t commit, const IdEdgePattern& pattern);
  // Of a list that would take over an eighth of a shard, only the degree is kept.
  void Add(uint64_t commit, const IdEdgePattern& pattern, std::span<const IdEdge> edges);
  void AddDegree(uint64_t commit, const IdEdgePattern& pattern, uint64_t degree);

  // Moves on to `commit`, unless the cache is there or another thread is moving it. If there are
  // entries, `invalidate` must call Invalidate for each statement that any commit after `from`
  // changed, or return false, which drops them all.
  void Advance(uint64_t commit, const std::function<bool(uint64_t from)>& invalidate);
  void Invalidate(const IdStatement& statement);

  AdjacencyStats Stats() const;

 private:
  struct alignas(64) Shard {
    mutable std::mutex mutex;
    AdjacencyShard lists;
    uint64_t hits = 0;
    uint64_t misses = 0;
    uint64_t invalidations = 0;
  };

  Shard& ShardOf(uint64_t hash) { return shards_[(hash >> 56) & (shards_.size() - 1)]; }
  // The shard must be locked.
  const AdjacencyShard::Entry* FindEntry(Shard& shard, uint64_t commit,
                                         const IdEdgePattern& pattern, uint64_t hash) const;
  void AddEntry(uint64_t commit, const IdEdgePattern& pattern, uint64_t degree,
                std::optional<std::string_view> list);
  bool MayGrow() const { return room_bytes_ == wanted_bytes_ && wanted_bytes_ < capacity_bytes_; }
  // No shard may be locked, since the account answers through FitInto.
  void Grow();
  void FitInto(uint64_t bytes) override;

  const uint64_t capacity_bytes_;
  const std::shared_ptr<base::Scratch> scratch_;
  std::vector<Shard> shards_;
  const size_t longest_list_bytes_;

  // They differ only while the cache moves on. Entries of the old commit are refused from the
  // start, so that none slips in behind its invalidation, and the new one is served from the end.
  std::mutex advance_mutex_;
  std::atomic<uint64_t> addable_commit_ = 0;
  std::atomic<uint64_t> readable_commit_ = 0;

  // What it has asked the account for, and what it has got.
  std::mutex grow_mutex_;
  std::atomic<uint64_t> wanted_bytes_ = 0;
  std::atomic<uint64_t> room_bytes_ = 0;
};

}  // namespace tercet::index
