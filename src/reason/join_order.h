// The order in which a rule's premises are joined.
#pragma once

#include <optional>
#include <vector>

#include "reason/rule.h"

namespace tercet::reason {

struct JoinStep {
  // A place in the body.
  size_t atom = 0;
  // Those that can be made once it is joined.
  std::vector<const Test*> tests = {};
};

struct JoinWishes {
  // By variable: whether it has a value before the first step. It may be empty.
  std::vector<bool> bound = {};
  // Places in the body.
  std::optional<size_t> first = {};
  std::optional<size_t> last = {};
  // The one that has few triples, and so wins a tie.
  std::optional<size_t> small = {};
  // By place, if it is not empty: the subjects of a typical object. The least wins a tie that is
  // left.
  std::vector<uint64_t> subjects = {};
};

// Each step takes the triple that is likely to have the fewest matches for a row, going by its
// shape. An ontology is small beside its data, and a subject has few values of one property.
std::vector<JoinStep> OrderJoins(const Rule& rule, JoinWishes wishes);

}  // namespace tercet::reason
