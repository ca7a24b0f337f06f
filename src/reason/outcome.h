// The result of inferring, whether from scratch or from a change.
#pragma once

#include "reason/forward.h"
#include "reason/inferences.h"

namespace tercet::reason {

struct Outcome {
  InferenceChange change;
  SharedProgram program;
  // The new closure. Any new contradiction has one of its recent triples.
  Round closure;
};

// Infers everything, and compares that with what is stored.
absl::StatusOr<Outcome> InferFromScratch(const SharedKeys& premises, InferenceProfile profile,
                                         const Inferences& stored, const Job& job);

struct PremiseChange {
  SharedKeys before;
  SharedKeys after;
  TripleChange change;
  // Of `before`, roughly.
  uint64_t size = 0;
};

// The most added and removed premises that are cheaper to follow than starting from scratch.
uint64_t MostChangesToFollow(uint64_t premises, const Inferences& stored);

// Infers only what a change touches. `program` is that of `stored`. It gives nothing where starting
// from scratch is cheaper, and where a large group may change.
absl::StatusOr<std::optional<Outcome>> InferFromChange(const PremiseChange& premises,
                                                       const SharedProgram& program,
                                                       const Inferences& stored, const Job& job);

}  // namespace tercet::reason
