// Joins that run their right side anew for each batch of the left, starting from that batch.
#pragma once

#include <functional>
#include <vector>

#include "sparql/exec/join_kind.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct SeededJoinSpec {
  JoinKind kind = JoinKind::kInner;
  // The left side's variables that the right side starts from.
  std::vector<Variable> seed;
  // Numbers the seed's rows. The right side passes it on, which ties each result to its row.
  Variable row_number = 0;
  bool one_row_at_a_time = false;
  // Whether the right side gives its results in the order of the seed's rows. Then the join keeps
  // the left side's order.
  bool right_keeps_order = false;
  // For kInner and kLeft: the variables to pass on from either side.
  std::vector<Variable> from_left;
  std::vector<Variable> from_right;
  Variable mark = 0;
};

// Opens the right side on a seed, which outlives it.
using SeededFunction = std::function<OperatorPtr(const Batch& seed)>;

// `spec` must outlive the operator.
OperatorPtr NewSeededJoin(OperatorPtr left, SeededFunction right, const SeededJoinSpec& spec);

// Gives a copy of `seed`, which must outlive it.
OperatorPtr NewSeed(const Batch& seed);

}  // namespace tercet::sparql
