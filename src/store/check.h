// Verifies the latest version of a store against itself.
#pragma once

#include "transaction/engine.h"

namespace tercet::store {

// Damage goes into the report. Other failures, such as a full disk, are errors.
absl::StatusOr<CheckReport> Check(const transaction::Engine& engine);

}  // namespace tercet::store
