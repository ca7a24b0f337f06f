// Comparisons with numbers and times, as ranges of IDs.
#pragma once

#include <optional>
#include <vector>

#include "source/source.h"
#include "sparql/algebra/algebra.h"

namespace tercet::sparql {

// Bounds on a variable's value. They are a little wider than the comparisons, which therefore still
// have to be made.
struct ValueBounds {
  Variable variable = 0;
  // Otherwise they are numbers. A time is in milliseconds since 1970.
  bool are_times = false;
  long double least = 0;
  long double greatest = 0;

  // Narrows them to what also satisfies `other`. False if that is about another variable or kind.
  bool Intersect(const ValueBounds& other);
};

// Nothing unless `condition` compares a variable with a constant number or time.
std::optional<ValueBounds> BoundsOf(const Expression& condition);

struct ValueRanges {
  // Ascending.
  std::vector<source::KeyRange> ranges;
  // The keys in them, and those whose value the dictionary holds.
  double keys = 0;
  double stored_keys = 0;
};

// Ranges that hold every key of `all` whose ID in `column` may be within the bounds. The columns
// before it are given. Stored values are left out by their zones, unless there are more keys of
// them than `most_keys_zoned`.
absl::StatusOr<ValueRanges> RangesWithin(const ValueBounds& bounds, const source::Source& source,
                                         IndexOrder order, const source::KeyRange& all,
                                         size_t column, double most_keys_zoned);

}  // namespace tercet::sparql
