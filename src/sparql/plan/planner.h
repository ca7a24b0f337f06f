// From algebra to a plan, and from a plan to solutions.
#pragma once

#include <memory>
#include <string>

#include "sparql/plan/statistics.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// Unchanging, so threads may share one. It holds IDs, and fits only the source it was made for.
struct Plan;

// `source` has the query's dataset chosen already. The plan does not refer to `query` or keep the
// source alive.
absl::StatusOr<std::shared_ptr<const Plan>> MakePlan(const Query& query,
                                                     const source::Source& source,
                                                     Statistics& statistics,
                                                     const std::shared_ptr<base::Scratch>& scratch,
                                                     const Limits& limits);

// The memory that a plan holds, roughly.
uint64_t PlanBytes(const Plan& plan);

// One run of a plan. One thread at a time uses it.
class Execution {
 public:
  // With `profile` it counts and times each operator, for Explain.
  static absl::StatusOr<std::unique_ptr<Execution>> Start(std::shared_ptr<const Plan> plan,
                                                          source::Source source,
                                                          std::shared_ptr<base::Scratch> scratch,
                                                          Limits limits, bool profile);
  virtual ~Execution() = default;

  // The solutions of Query::pattern, as Operator::Next gives them. After the end or an error it
  // gives the same again.
  virtual absl::StatusOr<Batch*> Next() = 0;
  // For decoding the solutions.
  virtual Context& context() = 0;
  // The plan as indented lines with estimated rows, and if profiled the rows and time so far.
  virtual std::string Explain() const = 0;
};

}  // namespace tercet::sparql
