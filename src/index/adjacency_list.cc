#include "index/adjacency_list.h"

#include <array>
#include <bit>
#include <utility>

#include "base/coding.h"
#include "base/status.h"

namespace tercet::index {
namespace {

constexpr size_t kEdgesPerRead = 64;

// An edge is a byte that gives the lengths of the rest, the node's tag if that changes, the step in
// the node's payload, and the step in the predicate. Unlike varints, steps decode without a branch.
constexpr unsigned kEdgeNodeBytesMask = 7;  // One less than their number.
constexpr unsigned kEdgeHasNewTag = 8;
constexpr unsigned kEdgePredicateBytesShift = 4;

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

unsigned BytesOfStep(uint64_t step) { return (std::bit_width(step) + 7) / 8; }

void AppendStep(uint64_t step, unsigned size, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&step), size);
}

// It loads a whole word, which the padding after a list allows. `size` is from 0 to 8.
uint64_t TakeStep(const char*& bytes, unsigned size) {
  const uint64_t mask = (uint64_t{1} << (4 * size) << (4 * size)) - 1;
  return UnfoldStep(base::LoadUnaligned<uint64_t>(std::exchange(bytes, bytes + size)) & mask);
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
  bytes.reserve(8 * (edges.size() + 1));
  IdEdge last = EdgeBeforeFirst(pattern);
  for (const IdEdge& edge : edges) {
    const uint64_t node_step = FoldStep(edge.node.payload() - last.node.payload());
    const uint64_t predicate_step = FoldStep(edge.predicate.bits() - last.predicate.bits());
    const unsigned node_bytes = BytesOfStep(node_step | 1);
    const unsigned predicate_bytes = BytesOfStep(predicate_step);
    const bool has_new_tag = edge.node.tag() != last.node.tag();
    bytes += static_cast<char>((node_bytes - 1) | (has_new_tag ? kEdgeHasNewTag : 0) |
                               (predicate_bytes << kEdgePredicateBytesShift));
    if (has_new_tag) bytes += static_cast<char>(edge.node.tag());
    AppendStep(node_step, node_bytes, bytes);
    AppendStep(predicate_step, predicate_bytes, bytes);
    last = edge;
  }
  if (!edges.empty()) bytes.append(sizeof(uint64_t), '\0');
  return bytes;
}

void DecodeEdges(const IdEdgePattern& pattern, const char* bytes, std::span<IdEdge> edges) {
  IdEdge last = EdgeBeforeFirst(pattern);
  for (IdEdge& edge : edges) {
    const unsigned head = static_cast<unsigned char>(*bytes++);
    const IdTag tag = (head & kEdgeHasNewTag) != 0 ? static_cast<IdTag>(*bytes++) : last.node.tag();
    last.node = TermId(tag, last.node.payload() + TakeStep(bytes, (head & kEdgeNodeBytesMask) + 1));
    last.predicate =
        TermId(last.predicate.bits() + TakeStep(bytes, head >> kEdgePredicateBytesShift));
    edge = last;
  }
}

}  // namespace tercet::index
