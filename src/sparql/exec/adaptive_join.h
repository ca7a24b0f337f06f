// A join that looks rows up until they prove to be many, and then holds the other side in memory.
#pragma once

#include <functional>

#include "sparql/runtime/batch.h"

namespace tercet::sparql {

// Opens a join on its left side.
using JoinOpener = std::function<OperatorPtr(OperatorPtr left)>;

// Gives the batches of `left` to `first` while `wants_second` says no to each, and that batch and
// the rest to `second`. So a wrong guess at the left side's size costs little.
OperatorPtr NewAdaptiveJoin(OperatorPtr left, const JoinOpener& first, JoinOpener second,
                            std::function<bool(size_t rows)> wants_second);

}  // namespace tercet::sparql
