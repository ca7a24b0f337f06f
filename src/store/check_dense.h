// Verifies the dense file of a store in a folder.
#pragma once

#include "store/check_support.h"

namespace tercet::store {

// Checks its checksums, and that with the later commits it holds what `index` does, which is sound.
absl::Status CheckDenseFile(const transaction::Engine& engine, const CheckedIndex& index,
                            Problems& problems);

}  // namespace tercet::store
