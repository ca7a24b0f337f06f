// Verifies the dense file of a store in a folder.
#pragma once

#include "store/check_support.h"

namespace tercet::store {

// Opens the file anew, since the engine's copy does not verify again what it has read once.
absl::StatusOr<std::shared_ptr<const dense::File>> ReopenDenseFile(
    const transaction::Engine& engine, const transaction::Version& version);

// Checks its checksums, and that with the later commits it holds what `index` does, which is sound.
absl::Status CheckDenseFile(const CheckSubject& subject, const CheckedIndex& index,
                            Problems& problems);

}  // namespace tercet::store
