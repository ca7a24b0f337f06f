// Says how a triple follows from asserted ones.
#pragma once

#include "reason/inferences.h"
#include "reason/program.h"
#include "tercet/inference.h"

namespace tercet::reason {

// `asserted` has all graphs, and `premises` those that count. The goal is the last step. There are
// no steps if it does not follow.
absl::StatusOr<std::vector<ProofStep>> Explain(const Triple& goal, const source::KeySet& asserted,
                                               const SharedKeys& premises,
                                               const Inferences& inferences, const Program& program,
                                               const Job& job);

}  // namespace tercet::reason
