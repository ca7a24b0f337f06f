// A node's edges: reading them from the indexes, and their compressed form in memory.
#pragma once

#include <absl/status/statusor.h>

#include <span>
#include <string>
#include <vector>

#include "source/source.h"
#include "tercet/neighbours.h"

namespace tercet::index {

// Each reads the one range of keys that `pattern` selects. The first replaces `edges`.
absl::Status ReadEdges(const source::KeySet& keys, const IdEdgePattern& pattern,
                       std::vector<IdEdge>& edges);
absl::StatusOr<uint64_t> CountEdges(const source::KeySet& keys, const IdEdgePattern& pattern);

// An edge is told by how it differs from the one before, and the first by how it differs from the
// pattern. It takes two bytes at least, and about five in a graph of millions of nodes.
std::string EncodeEdges(const IdEdgePattern& pattern, std::span<const IdEdge> edges);
// `bytes` is what EncodeEdges gave for this pattern and so many edges. It is not checked.
void DecodeEdges(const IdEdgePattern& pattern, const char* bytes, std::span<IdEdge> edges);

}  // namespace tercet::index
