// Applies the rules until nothing new follows.
#pragma once

#include <optional>

#include "reason/program.h"

namespace tercet::reason {

struct Start {
  // Its lists are those of `base`.
  SharedProgram program;
  SharedKeys base;
  // Whether all that follows from `base` alone is in it, or among the seeds.
  bool is_closed = false;
  // Triples that `base` lacks.
  SharedTriples seeds;
  // It also hears of the equalities among the seeds, but not of those in `base`.
  GroupFinder& finder;
};

struct Fixpoint {
  // With the lists of the whole.
  SharedProgram program;
  // The seeds, and all that follows.
  SharedTriples added;
};

// Nothing if a large group has formed or grown, so that the work must start again with it.
// A closed base is read on one thread.
absl::StatusOr<std::optional<Fixpoint>> Saturate(Start start, const Job& job);

// Tells `finder` of the equalities among `triples`.
absl::Status JoinEqualTerms(const source::KeySet& triples, TermId same_as, GroupFinder& finder,
                            const Job& job);

}  // namespace tercet::reason
