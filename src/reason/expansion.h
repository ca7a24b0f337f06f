// Triples with large groups in them, written out for readers.
#pragma once

#include <functional>

#include "reason/groups.h"

namespace tercet::reason {

using GroupLoader = std::function<absl::StatusOr<Groups>()>;

// Every RDF triple that one of `grouped` becomes with a member in the place of each group. Nothing
// is stored for it: cursors make the triples as they go. `load_groups` is called on first use, from
// any thread.
SharedKeys ExpandGroups(SharedKeys grouped, GroupLoader load_groups,
                        std::shared_ptr<base::Scratch> scratch);

}  // namespace tercet::reason
