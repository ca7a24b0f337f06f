// Evaluates an expression on batches.
#pragma once

#include <memory>
#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// An error in SPARQL's sense is a value. A status that is not OK ends the query. Call only one of
// Evaluate and Select on an evaluator, since it remembers results.
class Evaluator {
 public:
  // The expression has no EXISTS, its constants are normalised, and it outlives the evaluator.
  // Creating one is cheap: a query may do so for each batch.
  static absl::StatusOr<std::unique_ptr<Evaluator>> Create(const Expression& expression,
                                                           Context& context);
  virtual ~Evaluator() = default;

  // Writes the value for each row, or an empty ID for an error.
  virtual absl::Status Evaluate(const Batch& batch, TermId* values) = 0;
  // Sets `rows` to those whose effective boolean value is true, ascending.
  virtual absl::Status Select(const Batch& batch, std::vector<uint32_t>& rows) = 0;
};

// Whether two evaluations on one solution can differ, as with RAND, UUID and BNODE.
bool IsVolatile(const Expression& expression);

}  // namespace tercet::sparql
