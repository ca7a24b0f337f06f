// Runs an operator on one stretch of a sorted input after another.
#pragma once

#include <functional>

#include "sparql/runtime/batch.h"

namespace tercet::sparql {

// `input` ascends by the IDs of `variable`, and all rows with one ID go to the same operator. So
// grouping by it needs only a table for one stretch, which stays in the processor's cache.
OperatorPtr NewByStretches(OperatorPtr input, Variable variable,
                           std::function<OperatorPtr(OperatorPtr stretch)> open);

}  // namespace tercet::sparql
