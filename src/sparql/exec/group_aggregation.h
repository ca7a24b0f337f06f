// One aggregate of a GROUP BY, from the input's batches to a result for each group.
#pragma once

#include <memory>
#include <span>

#include "sparql/exec/group.h"

namespace tercet::sparql {

// The caller numbers the groups from 0. It calls Add for each batch, then EndInput, and then Finish
// for the groups in order.
class Aggregation {
 public:
  // `aggregate` is one of those of `spec`, which must outlive the result.
  static std::unique_ptr<Aggregation> Create(const Aggregate& aggregate, const GroupSpec& spec,
                                             Context& context);
  virtual ~Aggregation() = default;

  // Row i of `batch` is in the group `groups[i]`, and there are `group_count` by now.
  virtual absl::Status Add(const Batch& batch, std::span<const uint32_t> groups,
                           size_t group_count) = 0;
  virtual absl::Status EndInput() { return absl::OkStatus(); }
  // Writes the results of up to kBatchRows groups, from `first` on.
  virtual absl::Status Finish(size_t first, std::span<TermId> results) = 0;
  // The memory that the caller must claim for it: that which grows with the groups. What grows with
  // the rows, it claims itself and spills.
  virtual uint64_t bytes() const { return 0; }
};

// The variables whose values an aggregate reads.
std::span<const Variable> AggregatedVariables(const Aggregate& aggregate, const GroupSpec& spec);

}  // namespace tercet::sparql
