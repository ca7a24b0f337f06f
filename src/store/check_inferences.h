// Verifies what the reasoner has stored.
#pragma once

#include "store/check_support.h"

namespace tercet::store {

// The family `reasoner`, against the head's counts. If no problem is known and a profile is on, it
// also infers everything again and compares.
absl::Status CheckInferences(const CheckedIndex& checked, Problems& problems);

}  // namespace tercet::store
