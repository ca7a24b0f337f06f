// The third phase of a load: each batch becomes a sorted run of keys in every order.
#pragma once

#include <array>
#include <vector>

#include "load/batch.h"
#include "load/key_run.h"

namespace tercet::load {

// By IndexOrder.
using KeyRuns = std::array<std::vector<KeyRun>, source::kOrderCount>;

absl::StatusOr<KeyRuns> SortBatches(Job& job, std::vector<SpilledBatch> batches);

}  // namespace tercet::load
