// What the planner knows of the data beyond the sizes of key ranges.
#pragma once

#include <map>
#include <mutex>

#include "source/source.h"

namespace tercet::sparql {

// How many distinct values the statements of one predicate, or of all, have in each position.
struct Spread {
  double statements = 0;
  double subjects = 0;
  double predicates = 0;
  double objects = 0;
};

// One for a store, shared by its threads and versions. Sizes are always read from the source at
// hand. Spreads are sampled when first needed, and again once the size has moved by a tenth.
class Statistics {
 public:
  // Of the default graph, or of all named graphs. An empty `predicate` stands for all.
  absl::StatusOr<Spread> SpreadOf(const source::KeySet& keys, bool named, TermId predicate);

 private:
  std::mutex mutex_;
  std::map<std::pair<bool, TermId>, Spread> spreads_;
};

}  // namespace tercet::sparql
