// Verifies one version of a store against itself.
#pragma once

#include <memory>

#include "transaction/engine.h"

namespace tercet::store {

// Damage goes into the report. Other failures, such as a full disk, are errors.
absl::StatusOr<CheckReport> Check(const transaction::Version& version,
                                  std::shared_ptr<base::Scratch> scratch);

}  // namespace tercet::store
