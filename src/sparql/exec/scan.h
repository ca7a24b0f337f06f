// Reads the matches of one pattern, with nothing bound.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct ScanSpec {
  IndexOrder order = IndexOrder::kSpo;
  // Ascending, and apart from each other.
  std::vector<source::KeyRange> ranges;
  // The variable that each column binds, if it is wanted.
  std::array<std::optional<Variable>, source::kMaxKeyWidth> variables = {};
  // If set, the keys that agree in so many first columns give one solution. No such run lies in two
  // ranges, and the later columns have no variables.
  std::optional<size_t> run_columns = {};
  // Variables for the number of keys in the run.
  std::vector<Variable> run_lengths = {};

  // Those of the columns, and then `run_lengths`.
  std::vector<Variable> Output() const;
};

// Reads only the keys within `part`. `spec` must outlive the operator.
OperatorPtr NewScan(const ScanSpec& spec, const source::KeyRange& part, Context& context);

// Cuts a scan into at most `count` parts of about equal size, ascending, which cover all keys.
absl::StatusOr<std::vector<source::KeyRange>> SplitScan(const ScanSpec& spec, size_t count,
                                                        const source::KeySet& keys);

}  // namespace tercet::sparql
