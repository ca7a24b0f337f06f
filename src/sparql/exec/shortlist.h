// Drops the rows that cannot be among the first few, by their IDs alone.
#pragma once

#include "sparql/exec/sort.h"

namespace tercet::sparql {

// Passes on at least the first `spec.limit` rows in the order of `spec`, which must have a key.
// It judges the rows whose first key is an inline value of one kind, and keeps the input's order.
// `spec` must outlive the operator.
OperatorPtr NewShortlist(OperatorPtr input, const SortSpec& spec);

// It holds a few times as many rows as the limit, outside the account.
inline constexpr uint64_t kMostShortlistedIds = 16'384;
inline constexpr size_t kMostShortlistedColumns = 16;

}  // namespace tercet::sparql
