// The aggregate functions.
#pragma once

#include <memory>
#include <span>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// The state of one aggregate, for groups numbered from 0. DISTINCT is the caller's business.
class Accumulator {
 public:
  // Reads only the kind and the separator. For COUNT(*), pass any bound IDs as values.
  static std::unique_ptr<Accumulator> Create(const Aggregate& aggregate, Context& context);
  virtual ~Accumulator() = default;

  // Adds empty groups until there are `groups`.
  virtual void Grow(size_t groups) = 0;
  // Adds `values[i]` to the group `groups[i]`. An empty ID is an error or an unbound variable.
  virtual absl::Status Add(std::span<const uint32_t> groups, std::span<const TermId> values) = 0;
  // Writes the results of the groups from `first` on, with an empty ID for an error.
  virtual absl::Status Finish(size_t first, std::span<TermId> results) = 0;
  // The memory in use. It takes constant time.
  virtual uint64_t bytes() const = 0;
};

}  // namespace tercet::sparql
