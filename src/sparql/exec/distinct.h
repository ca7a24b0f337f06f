// DISTINCT and REDUCED.
#pragma once

#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct DistinctSpec {
  // The variables to compare. Only these are sure to be passed on. There may be none.
  std::vector<Variable> variables;
  // Whether the first of each set of equal rows must keep its place, even after spilling.
  bool keep_order = false;
  // REDUCED: repeats may pass, so it holds little memory and never spills.
  bool best_effort = false;
};

// Streams while memory lasts, and then spills to disk. `spec` must outlive the operator.
OperatorPtr NewDistinct(OperatorPtr input, const DistinctSpec& spec, Context& context);

}  // namespace tercet::sparql
