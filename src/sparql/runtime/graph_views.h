// The parts from which a dataset is put together. Each serves only the orders that it names.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "source/source.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

using SharedKeySet = std::shared_ptr<const source::KeySet>;

// Up to so many graphs are read one by one. For more, a seek in each costs more than passing over
// the keys of other graphs.
inline constexpr size_t kMostGraphsReadApart = 16;

// One named graph, in the default graph's orders and in those that end with the graph.
SharedKeySet ViewOfGraph(SharedKeySet base, TermId graph);

// Named graphs, in every order. The default graph's orders show their merge. `graphs` ascend and
// exist; if it is not set, they are all.
SharedKeySet ViewOfGraphs(SharedKeySet base, std::optional<std::vector<TermId>> graphs,
                          const Limits& limits);

// The keys that any of `parts` has, in the orders that all of them serve. There may be no parts.
SharedKeySet MergeOfViews(std::vector<SharedKeySet> parts, const Limits& limits);

}  // namespace tercet::sparql
