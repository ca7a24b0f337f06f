// Reading the index: scans, index-seek joins and merge joins.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sparql/exec/star_cursor.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"
#include "sparql/runtime/slot.h"

namespace tercet::sparql {

// A triple pattern in a graph, or the names of the graphs.
struct SlotPattern {
  // By source::Position.
  std::array<Slot, 4> slots;
  // If set, only the graph's slot counts.
  bool names_graphs = false;

  // The pattern with every variable left open.
  IdPattern Constants() const;
  // The order that holds the matches of `ids` as one range.
  IndexOrder OrderFor(const IdPattern& ids) const {
    return names_graphs ? IndexOrder::kGraphs : ChooseIndex(ids);
  }
};

struct PatternJoinSpec {
  SlotPattern pattern;
  // The variables to pass on, from the input and from the pattern.
  std::vector<Variable> output;
  // If set, the input is sorted the way this order is, and the two are merged. The order must
  // suit every row.
  std::optional<IndexOrder> merge_order;
  // If set, every row binds the subject, and other patterns look the same subjects up.
  std::optional<Star> star;
  // Whether it may leave out the matches of a row after its first.
  bool first_only = false;
  // Whether the keys may have any ID at any position, as the reasoner's do.
  bool generalised = false;
};

// Looks each input row up, with the pattern's variables that the row binds, and keeps the input's
// order. `spec` must outlive the operator.
OperatorPtr NewPatternJoin(OperatorPtr input, const PatternJoinSpec& spec, Context& context);

}  // namespace tercet::sparql
