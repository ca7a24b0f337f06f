// Radix sorts of triples. IDs differ in few of their bits, so they take few passes.
#pragma once

#include <memory>

#include "base/array.h"
#include "reason/triple.h"

namespace tercet::reason {

using TripleArray = base::Array<Triple>;

// Sorts by the first column alone, and keeps the order of ties.
absl::Status SortByFirstColumn(TripleArray& triples, const std::shared_ptr<base::Scratch>& scratch);
// Sorts, and drops repeats.
absl::Status SortUnique(TripleArray& triples, const std::shared_ptr<base::Scratch>& scratch);

}  // namespace tercet::reason
