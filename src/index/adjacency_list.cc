#include "index/adjacency_list.h"

#include <array>

#include "base/coding.h"
#include "base/status.h"

namespace tercet::index {
namespace {

constexpr size_t kEdgesPerRead = 64;

// An edge starts with a varint: the step in its node's payload, above these two flags. The node's
// tag follows as a byte, and then the step in the predicate as a varint, each only if flagged.
constexpr uint64_t kEdgeHasNewTag = 1;
constexpr uint64_t kEdgeHasNewPredicate = 2;
constexpr int kEdgeFlagBits = 2;

IdPattern StatementsOfEdges(const IdEdgePattern& edges) {
  IdPattern pattern = {.graph = edges.graph};
  (edges.direction == Direction::kOutgoing ? pattern.subject : pattern.object) = edges.node;
  if (!edges.predicate.empty()) pattern.predicate = edges.predicate;
  return pattern;
}

IdEdge EdgeBeforeFirst(const IdEdgePattern& pattern) {
  return {pattern.predicate.empty() ? TermId(IdTag::kIri, 0) : pattern.predicate, pattern.node};
}

// Steps of either sign become small numbers.
uint64_t FoldStep(uint64_t step) { return (step << 1) ^ (0 - (step >> 63)); }
uint64_t UnfoldStep(uint64_t folded) { return (folded >> 1) ^ (0 - (folded & 1)); }

uint64_t TakeTrustedVarint(const char*& bytes) {
  uint64_t value = 0;
  for (int shift = 0;; shift += 7) {
    const auto byte = static_cast<unsigned char>(*bytes++);
    value |= static_cast<uint64_t>(byte & 0x7F) << shift;
    if (byte < 0x80) return value;
  }
}

}  // namespace

absl::Status ReadEdges(const source::KeySet& keys, const IdEdgePattern& pattern,
                       std::vector<IdEdge>& edges) {
  const IdPattern statements = StatementsOfEdges(pattern);
  const IndexOrder order = ChooseIndex(statements);
  const source::Layout& layout = source::LayoutOf(order);
  const source::Position other_end =
      pattern.direction == Direction::kOutgoing ? source::kObject : source::kSubject;
  std::array<TermId, kEdgesPerRead> predicates;
  std::array<TermId, kEdgesPerRead> nodes;
  source::Columns columns = {};
  for (size_t column = 0; column < layout.width; ++column) {
    if (layout.positions[column] == source::kPredicate) columns[column] = predicates.data();
    if (layout.positions[column] == other_end) columns[column] = nodes.data();
  }

  edges.clear();
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
  cursor->Seek(source::RangeOf(order, statements));
  for (size_t count = kEdgesPerRead; count == kEdgesPerRead;) {
    ASSIGN_OR_RETURN(count, cursor->Next(columns, kEdgesPerRead));
    const size_t before = edges.size();
    edges.resize(before + count);
    for (size_t row = 0; row < count; ++row) edges[before + row] = {predicates[row], nodes[row]};
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> CountEdges(const source::KeySet& keys, const IdEdgePattern& pattern) {
  const IdPattern statements = StatementsOfEdges(pattern);
  const IndexOrder order = ChooseIndex(statements);
  return keys.Count(order, source::RangeOf(order, statements));
}

std::string EncodeEdges(const IdEdgePattern& pattern, std::span<const IdEdge> edges) {
  std::string bytes;
  bytes.reserve(6 * edges.size());
  IdEdge last = EdgeBeforeFirst(pattern);
  for (const IdEdge& edge : edges) {
    const uint64_t flags = (edge.node.tag() != last.node.tag() ? kEdgeHasNewTag : 0) |
                           (edge.predicate != last.predicate ? kEdgeHasNewPredicate : 0);
    const uint64_t step = FoldStep(edge.node.payload() - last.node.payload());
    base::AppendVarint((step << kEdgeFlagBits) | flags, bytes);
    if ((flags & kEdgeHasNewTag) != 0) bytes += static_cast<char>(edge.node.tag());
    if ((flags & kEdgeHasNewPredicate) != 0) {
      base::AppendVarint(FoldStep(edge.predicate.bits() - last.predicate.bits()), bytes);
    }
    last = edge;
  }
  return bytes;
}

void DecodeEdges(const IdEdgePattern& pattern, const char* bytes, std::span<IdEdge> edges) {
  IdEdge last = EdgeBeforeFirst(pattern);
  for (IdEdge& edge : edges) {
    const uint64_t head = TakeTrustedVarint(bytes);
    const IdTag tag = (head & kEdgeHasNewTag) != 0 ? static_cast<IdTag>(*bytes++) : last.node.tag();
    last.node = TermId(tag, last.node.payload() + UnfoldStep(head >> kEdgeFlagBits));
    if ((head & kEdgeHasNewPredicate) != 0) {
      last.predicate = TermId(last.predicate.bits() + UnfoldStep(TakeTrustedVarint(bytes)));
    }
    edge = last;
  }
}

}  // namespace tercet::index
