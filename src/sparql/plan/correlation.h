// How the patterns of a join really meet, from samples of their keys.
//
// Sizes alone assume that every value of one pattern occurs in the other, and equally often. Real
// data has predicates that never occur together, and hubs that multiply rows.
#pragma once

#include <span>
#include <vector>

#include "sparql/plan/join_order.h"

namespace tercet::sparql {

class Correlations {
 public:
  // None.
  Correlations() = default;
  // Of each two triple patterns among `items` that share a variable. It takes some tens of
  // microseconds for each pair, and finds nothing if `keys` cannot be sampled.
  static absl::StatusOr<Correlations> Measure(std::span<const JoinItem> items,
                                              const source::KeySet& keys);

  // By how much to multiply the guessed size of a join of `item` with the items `used`.
  double Factor(const std::vector<bool>& used, size_t item) const;

 private:
  struct Link {
    size_t other;
    double factor;
  };

  // By item, with the smallest others first.
  std::vector<std::vector<Link>> links_;
};

}  // namespace tercet::sparql
