// Joins against a table in memory.
#pragma once

#include <functional>
#include <optional>

#include "sparql/exec/join_kind.h"
#include "sparql/exec/join_table.h"

namespace tercet::sparql {

struct HashJoinSpec {
  JoinKind kind = JoinKind::kInner;
  // The table's columns. The first `shared` are also the left side's, and the first `keys` of those
  // are hashed.
  std::vector<Variable> columns;
  size_t shared = 0;
  size_t keys = 0;
  // Whether every row of both sides binds all shared variables.
  bool always_bound = false;
  // For MINUS: a match must bind one of these variables on both sides.
  std::optional<std::vector<Variable>> overlap;
  // For kLeft: what a match must also satisfy. Its variables are among `output`.
  std::optional<Expression> filter;
  // For kInner and kLeft: the variables to pass on.
  std::vector<Variable> output;
  Variable mark = 0;
  // Whether it may leave out the matches of a row after its first.
  bool first_only = false;
  // A guess at the rows on the left.
  uint64_t left_rows = 0;

  JoinTable::Shape TableShape() const {
    return {columns, keys, always_bound, first_only, left_rows};
  }
};

using TableFunction = std::function<absl::StatusOr<std::shared_ptr<const JoinTable>>()>;

// Calls `table` once there is a row on the left. It keeps the left side's order.
// `spec` must outlive the operator.
OperatorPtr NewHashJoin(OperatorPtr left, TableFunction table, const HashJoinSpec& spec,
                        Context& context);

}  // namespace tercet::sparql
