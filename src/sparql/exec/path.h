// Property paths.
#pragma once

#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"
#include "sparql/runtime/slot.h"

namespace tercet::sparql {

// A Path with IDs in place of its IRIs.
struct IdPath {
  Path::Kind kind = Path::Kind::kLink;
  std::vector<TermId> ids = {};
  std::vector<IdPath> parts = {};
};

struct PathSpec {
  Slot subject;
  IdPath path;
  Slot object;
  // A graph given by its ID is known to exist.
  Slot graph;
  // The variables to pass on, from the input and from the three slots.
  std::vector<Variable> output;
  // Whether it may leave out the matches of a row after its first.
  bool first_only = false;
};

// The join of `input` with the path's solutions. Row by row, it starts from whichever end is given
// or bound; the result is the same as if the path had been evaluated alone. So where both ends are
// variables, a path of length zero matches only nodes of the graph. `spec` must outlive the
// operator.
OperatorPtr NewPathJoin(OperatorPtr input, const PathSpec& spec, Context& context);

}  // namespace tercet::sparql
