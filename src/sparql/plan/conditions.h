// Filters, taken apart so that each piece can be applied as early as it may.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sparql/algebra/variables.h"
#include "sparql/plan/costs.h"
#include "sparql/runtime/slot.h"

namespace tercet::sparql {

// One operand of a filter's &&.
struct Condition {
  const Expression* expression = nullptr;
  // The graph that an EXISTS in it reads.
  Slot graph;
  // Those that it reads and that can be bound where it stands. Once all are certain, its value
  // cannot change.
  VariableSet variables;
  // Whether it must be evaluated for each solution exactly where it stands, as with RAND.
  bool pinned = false;
  double row_cost = 0;
  // Of the rows that it keeps.
  double share = 1;
  // Whether the share is that of a range scan, which leaves it little to drop.
  bool is_range = false;
  // What it costs beyond `row_cost` where the values turn out to be stored ones.
  double stored_cost = 0;
};

using Conditions = std::vector<Condition>;

// `visible` is what may be bound where the filter stands. `filter` must outlive the conditions.
void AddConditions(const Expression& filter, const VariableSet& visible, Slot graph,
                   const Costs& costs, Conditions& conditions);
// Removes and returns the conditions that can be applied once `certain` is bound, up to a cost.
Conditions TakeReady(Conditions& conditions, const VariableSet& certain,
                     std::optional<double> most_row_cost = {});
VariableSet VariablesOf(const Conditions& conditions);

bool HasExists(const Expression& expression);

// A condition that holds exactly if a variable is one of some terms.
struct TermChoice {
  Variable variable = 0;
  std::vector<Term> terms;
};
std::optional<TermChoice> AsTermChoice(const Expression& condition);

// Two expressions that always have a value, and the same term wherever a condition holds.
using Equality = std::array<Expression, 2>;
std::optional<Equality> AsEquality(const Condition& condition);

}  // namespace tercet::sparql
