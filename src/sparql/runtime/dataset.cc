#include "sparql/runtime/dataset.h"

#include <algorithm>

#include "base/status.h"
#include "sparql/runtime/graph_views.h"

namespace tercet::sparql {
namespace {

// Sends each order to the view that serves it.
class DatasetKeys final : public source::KeySet {
 public:
  DatasetKeys(SharedKeySet triples, SharedKeySet graph_first, SharedKeySet graph_last)
      : triples_(std::move(triples)),
        graph_first_(std::move(graph_first)),
        graph_last_(std::move(graph_last)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    return ViewFor(order).OpenCursor(order);
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    return ViewFor(order).Count(order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    return ViewFor(order).Estimate(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    return ViewFor(order).Contains(order, keys, found);
  }

  bool IsFast() const override {
    return triples_->IsFast() && graph_first_->IsFast() && graph_last_->IsFast();
  }
  absl::StatusOr<std::vector<source::Key>> Sample(IndexOrder order, const source::KeyRange& range,
                                                  size_t count) const override {
    return ViewFor(order).Sample(order, range, count);
  }

 private:
  const source::KeySet& ViewFor(IndexOrder order) const {
    const source::Layout& layout = source::LayoutOf(order);
    if (layout.width == 3) return *triples_;
    return layout.positions[0] == source::kGraph ? *graph_first_ : *graph_last_;
  }

  SharedKeySet triples_;
  SharedKeySet graph_first_;
  SharedKeySet graph_last_;
};

// The IDs of those of `names` that are named graphs of the source, ascending and without repeats.
absl::StatusOr<std::vector<TermId>> FindNamedGraphs(const source::Source& source,
                                                    const std::vector<Term>& names) {
  std::vector<TermId> ids(names.size());
  RETURN_IF_ERROR(
      source.FindAsWritten(std::vector<rdf::TermView>(names.begin(), names.end()), ids));
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());

  std::vector<source::Key> keys(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) keys[i][0] = ids[i];
  std::vector<bool> exists;
  RETURN_IF_ERROR(source.keys->Contains(IndexOrder::kGraphs, keys, exists));
  std::vector<TermId> graphs;
  for (size_t i = 0; i < ids.size(); ++i) {
    if (exists[i]) graphs.push_back(ids[i]);
  }
  return graphs;
}

// Views whose merge is that of `graphs`.
std::vector<SharedKeySet> ViewsToMerge(const SharedKeySet& keys, const std::vector<TermId>& graphs,
                                       const Limits& limits) {
  if (graphs.size() > kMostGraphsReadApart) return {ViewOfGraphs(keys, graphs, limits)};
  std::vector<SharedKeySet> views;
  views.reserve(graphs.size() + 1);
  for (const TermId graph : graphs) views.push_back(ViewOfGraph(keys, graph));
  return views;
}

absl::StatusOr<SharedKeySet> ChooseDefaultGraph(const source::Source& source,
                                                const DatasetChoice& choice, const Limits& limits) {
  std::vector<SharedKeySet> parts;
  bool with_default = true;
  if (choice.default_graphs) {
    ASSIGN_OR_RETURN(const std::vector<TermId> graphs,
                     FindNamedGraphs(source, *choice.default_graphs));
    parts = ViewsToMerge(source.keys, graphs, limits);
    with_default = std::ranges::any_of(*choice.default_graphs, &Term::empty);
  } else if (choice.union_graph) {
    ASSIGN_OR_RETURN(const uint64_t quads, source.keys->Estimate(IndexOrder::kGspo, {}));
    if (quads > 0) parts.push_back(ViewOfGraphs(source.keys, std::nullopt, limits));
  }
  if (with_default) {
    ASSIGN_OR_RETURN(const uint64_t triples, source.keys->Estimate(IndexOrder::kSpo, {}));
    if (triples > 0) parts.push_back(source.keys);
  }
  return MergeOfViews(std::move(parts), limits);
}

}  // namespace

absl::StatusOr<source::Source> ChooseDataset(const source::Source& source,
                                             const DatasetChoice& choice, const Limits& limits) {
  if (!choice.default_graphs && !choice.named_graphs && !choice.union_graph) return source;
  ASSIGN_OR_RETURN(SharedKeySet triples, ChooseDefaultGraph(source, choice, limits));
  if (triples == source.keys && !choice.named_graphs) return source;

  SharedKeySet graph_first = source.keys;
  SharedKeySet graph_last = source.keys;
  if (choice.named_graphs) {
    ASSIGN_OR_RETURN(std::vector<TermId> graphs, FindNamedGraphs(source, *choice.named_graphs));
    graph_last = MergeOfViews(ViewsToMerge(source.keys, graphs, limits), limits);
    graph_first = ViewOfGraphs(source.keys, std::move(graphs), limits);
  }
  source::Source chosen = source;
  chosen.keys = std::make_shared<DatasetKeys>(std::move(triples), std::move(graph_first),
                                              std::move(graph_last));
  return chosen;
}

}  // namespace tercet::sparql
