// A position in a pattern, once its terms have IDs.
#pragma once

#include "sparql/algebra/algebra.h"
#include "tercet/term_id.h"

namespace tercet::sparql {

// A variable or an ID, which may be local. As a graph, the empty ID is the default graph and a
// variable ranges over the named graphs.
struct Slot {
  bool is_variable = false;
  Variable variable = 0;
  TermId id = {};

  static Slot Of(Variable variable) { return {.is_variable = true, .variable = variable}; }
  static Slot Of(TermId id) { return {.id = id}; }

  friend bool operator==(const Slot&, const Slot&) = default;
};

}  // namespace tercet::sparql
