#include "sparql/exec/path_edges.h"

#include <algorithm>
#include <utility>

namespace tercet::sparql {
namespace {

constexpr uint64_t kPathWorkPerSeek = 16;

}  // namespace

PathStep PathStep::Of(const IdPath& path, bool backwards) {
  PathStep step = {backwards, path.kind == Path::Kind::kNegatedSet, path.ids};
  std::ranges::sort(step.predicates);
  return step;
}

absl::StatusOr<bool> PathWorkspace::HasNode(TermId graph, TermId node) {
  for (const bool backwards : {false, true}) {
    const PathStep step = PathStep::Any(backwards);
    PathEdgeScan scan;
    scan.Start(step, graph, node, {});
    ASSIGN_OR_RETURN(const PathEdges edges, scan.Read(*this, 1));
    if (edges.size > 0) return true;
  }
  return false;
}

void PathEdgeScan::Start(const PathStep& step, std::optional<TermId> graph, TermId from,
                         TermId to) {
  list_.reset();
  if (graph && !from.empty() && to.empty()) {
    list_ = {from, step.backwards ? Direction::kIncoming : Direction::kOutgoing,
             step.negated ? TermId() : step.predicates[0], *graph};
    // To the cache, an empty predicate is every predicate.
    if (!step.negated && list_->predicate.empty()) list_.reset();
  }
  if (step.backwards) std::swap(from, to);
  IdPattern pattern = {.graph = graph};
  if (!from.empty()) pattern.subject = from;
  if (!step.negated) pattern.predicate = step.predicates[0];
  if (!to.empty()) pattern.object = to;
  step_ = &step;
  order_ = ChooseIndex(pattern);
  rest_ = source::RangeOf(order_, pattern);
}

absl::StatusOr<size_t> PathEdgeScan::ReadIndex(PathWorkspace& workspace, size_t capacity) {
  std::unique_ptr<source::Cursor>& cursor = workspace.cursors_[static_cast<size_t>(order_)];
  if (cursor == nullptr) cursor = workspace.context_.keys().OpenCursor(order_);
  auto& ids = workspace.ids_;
  const source::Layout& layout = source::LayoutOf(order_);
  source::Columns columns = {};
  for (size_t column = 0; column < layout.width; ++column) {
    columns[column] = ids[layout.positions[column]].data();
  }
  cursor->Seek(rest_);
  ASSIGN_OR_RETURN(const size_t size, cursor->Next(columns, capacity));
  if (size < capacity) {
    Stop();
  } else {
    for (size_t column = 0; column < layout.width; ++column) {
      rest_.first[column] = columns[column][size - 1];
    }
    TermId& last = rest_.first[layout.width - 1];
    last = TermId(last.bits() + 1);
    if (rest_.last < rest_.first) Stop();
  }
  if (layout.width < ids.size()) std::fill_n(ids[source::kGraph].begin(), size, TermId());
  return size;
}

// A list that does not fit in one read is not cached: its seeks are few beside its keys.
absl::StatusOr<size_t> PathEdgeScan::ReadList(const PathCache& cache, const IdEdgePattern& list,
                                              PathWorkspace& workspace, size_t capacity) {
  auto& ids = workspace.ids_;
  const bool incoming = list.direction == Direction::kIncoming;
  auto& others = ids[incoming ? source::kSubject : source::kObject];
  std::vector<IdEdge>& edges = workspace.listed_;
  if (cache.Find(list, capacity, edges)) {
    for (size_t row = 0; row < edges.size(); ++row) {
      ids[incoming ? source::kObject : source::kSubject][row] = list.node;
      ids[source::kPredicate][row] = edges[row].predicate;
      others[row] = edges[row].node;
      ids[source::kGraph][row] = list.graph;
    }
    Stop();
    return edges.size();
  }
  ASSIGN_OR_RETURN(const size_t size, ReadIndex(workspace, capacity));
  if (size < capacity) {
    edges.resize(size);
    for (size_t row = 0; row < size; ++row)
      edges[row] = {ids[source::kPredicate][row], others[row]};
    cache.Add(list, edges);
  }
  return size;
}

absl::StatusOr<PathEdges> PathEdgeScan::Read(PathWorkspace& workspace, size_t capacity) {
  const PathStep& step = *step_;
  const PathCache* cache = workspace.context_.path_cache();
  const std::optional<IdEdgePattern> list = std::exchange(list_, std::nullopt);
  // A read of one edge only asks whether there is any, and could never fill the cache.
  ASSIGN_OR_RETURN(size_t size, cache != nullptr && list && capacity > 1
                                    ? ReadList(*cache, *list, workspace, capacity)
                                    : ReadIndex(workspace, capacity));
  RETURN_IF_ERROR(workspace.CountWork(kPathWorkPerSeek + size));

  auto& ids = workspace.ids_;
  if (step.negated && !step.predicates.empty()) {
    size_t kept = 0;
    for (size_t row = 0; row < size; ++row) {
      if (std::ranges::binary_search(step.predicates, ids[source::kPredicate][row])) continue;
      for (auto& column : ids) column[kept] = column[row];
      ++kept;
    }
    size = kept;
  }
  PathEdges edges = {size, ids[source::kSubject].data(), ids[source::kObject].data(),
                     ids[source::kGraph].data()};
  if (step.backwards) std::swap(edges.from, edges.to);
  return edges;
}

}  // namespace tercet::sparql
