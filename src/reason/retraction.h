// Finds what no longer follows once premises are removed.
#pragma once

#include <optional>

#include "reason/program.h"

namespace tercet::reason {

struct Retraction {
  // The closure without these follows from the premises that are left.
  SharedTriples gone = Triples::Empty();
  // Those of them that follow from the rest in one step. More may follow from these.
  SharedTriples restored = Triples::Empty();
};

// Deletes what was inferred from a triple that is gone, and then infers again ("DRed"). But a
// triple for which a brief search finds another proof stays, so that the deletion does not spread
// from it. `closure` is the one before, and `premises` are those after.
//
// It gives nothing once it has looked at `most_triples`, or meets a large group.
absl::StatusOr<std::optional<Retraction>> Retract(const Triples& removed, const SharedKeys& closure,
                                                  const source::KeySet& premises,
                                                  const Program& program, uint64_t most_triples,
                                                  const Job& job);

}  // namespace tercet::reason
