// A node's edges, as Snapshot::Neighbours gives them.
#pragma once

#include <compare>
#include <cstdint>

#include "tercet/term.h"
#include "tercet/term_id.h"

namespace tercet {

// A node is the subject of its outgoing edges, and the object of its incoming ones.
enum class Direction : uint8_t { kOutgoing, kIncoming };

// Selects edges of one node in one graph.
struct EdgePattern {
  Term node;
  Direction direction = Direction::kOutgoing;
  // Empty for every predicate.
  Term predicate = {};
  // Empty for the default graph.
  Term graph = {};
};

struct Edge {
  Term predicate;
  // The other end.
  Term node;

  friend bool operator==(const Edge&, const Edge&) = default;
};

// Like EdgePattern, by ID.
struct IdEdgePattern {
  TermId node;
  Direction direction = Direction::kOutgoing;
  TermId predicate = {};
  TermId graph = {};

  friend constexpr bool operator==(const IdEdgePattern&, const IdEdgePattern&) = default;
};

// Like Edge, by ID.
struct IdEdge {
  TermId predicate;
  TermId node;

  friend constexpr std::strong_ordering operator<=>(const IdEdge&, const IdEdge&) = default;
};

// The figures of the cache of edge lists. Counts run from the opening of the store.
struct AdjacencyStats {
  // Lookups that cannot use the cache, such as those on a branch, are neither.
  uint64_t hits = 0;
  uint64_t misses = 0;
  // Entries dropped for lack of room, and entries dropped because of a commit.
  uint64_t evictions = 0;
  uint64_t invalidations = 0;
  uint64_t entries = 0;
  // The memory in use, with all overhead, and its bound.
  uint64_t bytes = 0;
  uint64_t capacity_bytes = 0;

  // From 0 to 1, and 0 before the first lookup.
  double hit_rate() const {
    return hits == 0 ? 0 : static_cast<double>(hits) / static_cast<double>(hits + misses);
  }
};

}  // namespace tercet
