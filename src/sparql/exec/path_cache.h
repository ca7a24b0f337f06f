// Edge lists that property paths share with other queries.
#pragma once

#include <span>
#include <vector>

#include "tercet/neighbours.h"

namespace tercet::sparql {

// It answers for exactly the keys of the Context that has it. Lists are in the order of the index.
class PathCache {
 public:
  virtual ~PathCache() = default;

  // Replaces `edges`, if the list is known and has at most `most_edges`.
  virtual bool Find(const IdEdgePattern& pattern, size_t most_edges,
                    std::vector<IdEdge>& edges) const = 0;
  // Offers all the edges of `pattern`.
  virtual void Add(const IdEdgePattern& pattern, std::span<const IdEdge> edges) const = 0;
};

}  // namespace tercet::sparql
