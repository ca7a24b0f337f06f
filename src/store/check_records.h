// The part of the check that reads what no other part does.
#pragma once

#include "store/check_support.h"

namespace tercet::store {

// The records of the metadata family, and the keys that lie where no reader looks.
absl::Status CheckRecords(const transaction::Version& version, Problems& problems);

}  // namespace tercet::store
