// A query's dataset, as a set of keys. With it, the rest of the engine knows nothing of FROM.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "source/source.h"
#include "sparql/algebra/algebra.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct DatasetChoice {
  // The graphs whose merge is the default graph. An empty term is the store's default graph. If it
  // is not set, that graph alone, or with `union_graph` the merge of it and every named graph.
  std::optional<std::vector<Term>> default_graphs = {};
  // If it is not set, every named graph. Graphs that the store lacks are left out.
  std::optional<std::vector<Term>> named_graphs = {};
  bool union_graph = false;

  // Exactly the graphs of `dataset`: FROM alone leaves no named graphs, and FROM NAMED alone an
  // empty default graph.
  static DatasetChoice Of(const Dataset& dataset) {
    return {dataset.default_graphs, dataset.named_graphs};
  }
};

// `source` with other keys, or as it is if nothing is chosen. A merge has each triple once.
// A cursor that has to pass over many keys fails once `limits` say so.
absl::StatusOr<source::Source> ChooseDataset(const source::Source& source,
                                             const DatasetChoice& choice,
                                             const Limits& limits = {});

}  // namespace tercet::sparql
