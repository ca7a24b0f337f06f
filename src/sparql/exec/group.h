// GROUP BY and aggregation.
#pragma once

#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct GroupSpec {
  // With no keys there is one group, even without input. Unbound is a key like any other.
  std::vector<Variable> keys;
  // Each argument is a plain variable.
  std::vector<Aggregate> aggregates;
  // What COUNT(DISTINCT *) compares.
  std::vector<Variable> row_variables;
};

// Gives the keys and the aggregates' results. Spills to disk when memory is short. `spec` must
// outlive the operator.
OperatorPtr NewGroup(OperatorPtr input, const GroupSpec& spec, Context& context);

}  // namespace tercet::sparql
