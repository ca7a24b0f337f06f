// Bounds on the values of stored numbers and times, by which a search can pass over their IDs.
#pragma once

#include <limits>
#include <optional>

#include "rdf/term_view.h"
#include "tercet/term_id.h"

namespace tercet::source {

// Values, with times as milliseconds since 1970. The default is none.
struct ValueSpan {
  long double least = std::numeric_limits<long double>::infinity();
  long double greatest = -std::numeric_limits<long double>::infinity();

  // A little more than all values that may compare as equal to `term`. Nothing unless it is a
  // number or a time that compares with others.
  static std::optional<ValueSpan> Around(rdf::TermView term);
};

// The stored terms of one tag from some ID up to `last`.
struct ValueZone {
  TermId last;
  ValueSpan values;
};

}  // namespace tercet::source
