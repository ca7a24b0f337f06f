#include "sparql/exec/path_edges.h"

#include <algorithm>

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
  if (step.backwards) std::swap(from, to);
  IdPattern pattern = {.graph = graph};
  if (!from.empty()) pattern.subject = from;
  if (!step.negated) pattern.predicate = step.predicates[0];
  if (!to.empty()) pattern.object = to;
  step_ = &step;
  order_ = ChooseIndex(pattern);
  rest_ = source::RangeOf(order_, pattern);
}

absl::StatusOr<PathEdges> PathEdgeScan::Read(PathWorkspace& workspace, size_t capacity) {
  std::unique_ptr<source::Cursor>& cursor = workspace.cursors_[static_cast<size_t>(order_)];
  if (cursor == nullptr) cursor = workspace.context_.keys().OpenCursor(order_);
  auto& ids = workspace.ids_;
  const source::Layout& layout = source::LayoutOf(order_);
  source::Columns columns = {};
  for (size_t column = 0; column < layout.width; ++column) {
    columns[column] = ids[layout.positions[column]].data();
  }
  cursor->Seek(rest_);
  ASSIGN_OR_RETURN(size_t size, cursor->Next(columns, capacity));
  RETURN_IF_ERROR(workspace.CountWork(kPathWorkPerSeek + size));

  const PathStep& step = *step_;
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
