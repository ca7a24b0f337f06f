// The last phase of a load: the runs are merged into one change set, which is committed.
#pragma once

#include "load/numbering.h"
#include "load/sorting.h"

namespace tercet::load {

// `prefixes` are all that the store is to have.
absl::StatusOr<CommitInfo> WriteAndCommit(Job& job, const Numbering& numbering, const KeyRuns& runs,
                                          Prefixes prefixes);

}  // namespace tercet::load
