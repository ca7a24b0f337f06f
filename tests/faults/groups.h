// The statements that the harness writes, and how it reads them back.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "faults/protocol.h"
#include "tercet/store.h"

namespace tercet::faults {

std::vector<Statement> StatementsOf(const Group& group);

Digest DigestOf(const Group& group);
absl::StatusOr<Digest> DigestOf(const Snapshot& snapshot);
absl::StatusOr<Heads> HeadsOf(const Store& store);

}  // namespace tercet::faults
