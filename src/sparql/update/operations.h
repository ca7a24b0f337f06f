// The kinds of update operation. Each does what the specification says of SILENT itself.
#pragma once

#include "sparql/update/update.h"

namespace tercet::sparql {

// INSERT DATA and DELETE DATA.
absl::Status RunDataOperation(const UpdateOperation& operation, const UpdateRun& run);
absl::Status RunLoad(const UpdateOperation& operation, const UpdateRun& run);
// DELETE and INSERT with a WHERE.
absl::Status RunModify(const UpdateOperation& operation, const UpdateRun& run);
// CREATE, CLEAR, DROP, ADD, COPY and MOVE.
absl::Status RunGraphOperation(const UpdateOperation& operation, const UpdateRun& run);

// Checks and normalises a term by the target's rules, and gives its ID.
absl::StatusOr<TermId> EncodeForUpdate(rdf::TermView term, UpdateTarget& target);

}  // namespace tercet::sparql
