#include "store/neighbours.h"

#include "history/change_store.h"
#include "index/adjacency_list.h"
#include "store/lookup.h"

namespace tercet {
namespace store {
namespace {

// Beyond these the cache is emptied, which bounds what a reader spends on catching up.
constexpr size_t kMostCommitsToInvalidate = 1'000;
constexpr uint64_t kMostEntriesToInvalidate = 50'000;

// The terms of so many edges are decoded at once.
constexpr size_t kEdgesPerDecode = 512;

absl::Status InvalidateChange(const history::History& history, const history::CommitRecord& commit,
                              index::AdjacencyCache& cache) {
  for (const history::Side side : {history::Side::kAdded, history::Side::kRemoved}) {
    const index::Counts& counts = side == history::Side::kAdded ? commit.added : commit.removed;
    const auto keys = history::StoredSide(history.snapshot(), commit, side);
    for (const IndexOrder order : {IndexOrder::kSpo, IndexOrder::kGspo}) {
      if (counts.of(order) == 0) continue;
      source::KeyReader reader(*keys, order);
      for (reader.Seek({}); reader.Peek() != nullptr; reader.Skip()) {
        cache.Invalidate(source::FromKey(order, *reader.Peek()));
      }
      RETURN_IF_ERROR(reader.status());
    }
  }
  return absl::OkStatus();
}

// Invalidates what main's commits after `from` touched. False if that is too much, or not known.
// A net difference would not do: a snapshot between two commits that cancel out may still be held.
// For the same reason it gives up at a commit into which forgotten ones were folded.
bool InvalidateSince(const history::History& history, uint64_t from, index::AdjacencyCache& cache) {
  uint64_t at = history.state().main;
  uint64_t entries = 0;
  for (size_t commits = 0; at > from && commits < kMostCommitsToInvalidate; ++commits) {
    const absl::StatusOr<history::CommitRecord> commit = history.Get(at);
    if (!commit.ok() || commit->layout == history::Layout::kImplied) return false;
    if (commit->base != (commit->parents.empty() ? 0 : commit->parents[0])) return false;
    entries += commit->change_size();
    if (entries > kMostEntriesToInvalidate) return false;
    if (!InvalidateChange(history, *commit, cache).ok()) return false;
    at = commit->base;
  }
  return at == from;
}

// Whether `keys` are those of main's head when the snapshot was taken. A branch, an earlier
// revision, a transaction's writes and a dataset all make other keys.
bool CanUseAdjacencyCache(const SnapshotState& snapshot, const source::KeySet& keys) {
  return snapshot.store->adjacency->capacity_bytes() > 0 &&
         snapshot.origin->source.keys.get() == &keys;
}

// The cache as one snapshot sees it, which must outlive this. Making one brings the cache up to it.
class AdjacencyView {
 public:
  explicit AdjacencyView(const SnapshotState& snapshot)
      : cache_(*snapshot.store->adjacency),
        commit_(snapshot.origin->commit_offset + snapshot.origin->head.history.main) {
    if (commit_ <= cache_.commit()) return;
    cache_.Advance(commit_, [&](uint64_t from) {
      const uint64_t offset = snapshot.origin->commit_offset;
      return from >= offset && InvalidateSince(*snapshot.origin->history, from - offset, cache_);
    });
  }

  bool Find(const IdEdgePattern& pattern, std::vector<IdEdge>& edges,
            size_t most_edges = SIZE_MAX) const {
    return cache_.Find(commit_, pattern, edges, most_edges);
  }
  std::optional<uint64_t> FindDegree(const IdEdgePattern& pattern) const {
    return cache_.FindDegree(commit_, pattern);
  }
  void Add(const IdEdgePattern& pattern, std::span<const IdEdge> edges) const {
    cache_.Add(commit_, pattern, edges);
  }
  void AddDegree(const IdEdgePattern& pattern, uint64_t degree) const {
    cache_.AddDegree(commit_, pattern, degree);
  }

 private:
  index::AdjacencyCache& cache_;
  const uint64_t commit_;
};

// A view is made for each call, so that a query without paths never moves the cache on.
class SnapshotPathCache final : public sparql::PathCache {
 public:
  explicit SnapshotPathCache(std::shared_ptr<const SnapshotState> snapshot)
      : snapshot_(std::move(snapshot)) {}

  bool Find(const IdEdgePattern& pattern, size_t most_edges,
            std::vector<IdEdge>& edges) const override {
    return AdjacencyView(*snapshot_).Find(pattern, edges, most_edges);
  }
  void Add(const IdEdgePattern& pattern, std::span<const IdEdge> edges) const override {
    AdjacencyView(*snapshot_).Add(pattern, edges);
  }

 private:
  const std::shared_ptr<const SnapshotState> snapshot_;
};

// Nothing if the source lacks one of the terms.
absl::StatusOr<std::optional<IdEdgePattern>> FindEdgePattern(const source::Source& source,
                                                             const EdgePattern& pattern) {
  const std::array<rdf::TermView, 3> terms = {pattern.node, pattern.predicate, pattern.graph};
  std::array<TermId, 3> ids;
  RETURN_IF_ERROR(source.FindAsWritten(terms, ids));
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i].empty() != terms[i].empty()) return std::nullopt;
  }
  return IdEdgePattern{ids[0], pattern.direction, ids[1], ids[2]};
}

}  // namespace

std::shared_ptr<const sparql::PathCache> PathCacheFor(
    const std::shared_ptr<const SnapshotState>& snapshot, const source::KeySet& keys) {
  if (!CanUseAdjacencyCache(*snapshot, keys) || snapshot->origin->reads_dense()) return nullptr;
  return std::make_shared<SnapshotPathCache>(snapshot);
}

}  // namespace store

absl::Status Snapshot::NeighbourIds(const IdEdgePattern& pattern,
                                    std::vector<IdEdge>& edges) const {
  const source::KeySet& keys = *state_->source.keys;
  if (!store::CanUseAdjacencyCache(*state_, keys)) return index::ReadEdges(keys, pattern, edges);
  const store::AdjacencyView cache(*state_);
  if (cache.Find(pattern, edges)) return absl::OkStatus();
  RETURN_IF_ERROR(index::ReadEdges(keys, pattern, edges));
  cache.Add(pattern, edges);
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> Snapshot::DegreeIds(const IdEdgePattern& pattern) const {
  const source::KeySet& keys = *state_->source.keys;
  if (!store::CanUseAdjacencyCache(*state_, keys)) return index::CountEdges(keys, pattern);
  const store::AdjacencyView cache(*state_);
  if (const std::optional<uint64_t> known = cache.FindDegree(pattern)) return *known;
  ASSIGN_OR_RETURN(const uint64_t degree, index::CountEdges(keys, pattern));
  cache.AddDegree(pattern, degree);
  return degree;
}

absl::StatusOr<std::vector<Edge>> Snapshot::Neighbours(const EdgePattern& pattern) const {
  ASSIGN_OR_RETURN(const auto found, store::FindEdgePattern(state_->source, pattern));
  std::vector<IdEdge> id_edges;
  if (found) RETURN_IF_ERROR(NeighbourIds(*found, id_edges));

  std::vector<Edge> edges(id_edges.size());
  source::TermList terms(state_->store->engine->scratch());
  std::vector<TermId> ids;
  for (size_t begin = 0; begin < edges.size(); begin += store::kEdgesPerDecode) {
    const size_t count = std::min(store::kEdgesPerDecode, edges.size() - begin);
    ids.resize(2 * count);
    for (size_t i = 0; i < count; ++i) {
      ids[i] = id_edges[begin + i].predicate;
      ids[count + i] = id_edges[begin + i].node;
    }
    RETURN_IF_ERROR(store::DecodeKnown(state_->source, ids, terms));
    for (size_t i = 0; i < count; ++i) {
      terms[i].CopyTo(edges[begin + i].predicate);
      terms[count + i].CopyTo(edges[begin + i].node);
    }
  }
  return edges;
}

absl::StatusOr<uint64_t> Snapshot::Degree(const EdgePattern& pattern) const {
  ASSIGN_OR_RETURN(const auto found, store::FindEdgePattern(state_->source, pattern));
  return found ? DegreeIds(*found) : 0;
}

AdjacencyStats Store::adjacency_stats() const { return state_->adjacency->Stats(); }

}  // namespace tercet
