// The second phase of a load: the batches' terms are merged and get their IDs.
#pragma once

#include <span>
#include <vector>

#include "load/batch.h"

namespace tercet::load {

// New terms in sorted order (see term_run.h), numbered without gaps. So their IDs ascend too.
struct NewTermRun {
  base::SpillRange range;
  uint64_t first_sequence = 0;
  uint64_t count = 0;
};

struct Numbering {
  std::vector<NewTermRun> runs;
  // The sequence number of the first new term.
  uint64_t first_sequence = 0;
  uint64_t terms_added = 0;
  uint64_t term_bytes = 0;
  uint64_t terms_normalised = 0;
};

// Sets the `stored_ids` of every batch.
absl::StatusOr<Numbering> NumberTerms(Job& job, std::span<SpilledBatch> batches);

}  // namespace tercet::load
