// Finds the matches of the rules that conclude "false".
#pragma once

#include "reason/forward.h"
#include "tercet/inference.h"

namespace tercet::reason {

// Up to `limit` of those that have a recent triple. Those that differ only in equal terms count as
// one. `covered` is that part of the inferences.
absl::StatusOr<std::vector<Contradiction>> FindContradictions(const Program& program,
                                                              const Round& closure,
                                                              const SharedKeys& covered,
                                                              uint64_t limit, const Job& job);

}  // namespace tercet::reason
