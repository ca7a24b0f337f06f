// ORDER BY.
#pragma once

#include <optional>
#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct SortSpec {
  struct Key {
    Variable variable;
    bool descending = false;
  };

  std::vector<Key> keys;
  // The variables to pass on, which need not include the keys.
  std::vector<Variable> output;
  // If set, only so many of the first rows are wanted.
  std::optional<uint64_t> limit;
};

// Spills to disk when memory is short. `spec` must outlive the operator.
OperatorPtr NewSort(OperatorPtr input, const SortSpec& spec, Context& context);

}  // namespace tercet::sparql
