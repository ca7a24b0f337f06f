// Ties the adjacency cache to snapshots and their history.
#pragma once

#include <memory>

#include "sparql/exec/path_cache.h"
#include "store/state.h"

namespace tercet::store {

// For a query on `snapshot` whose dataset is `keys`. Null unless the cache is exact for those keys
// and faster than they are. Against a dense file it is not: filling it costs more than a seek.
std::shared_ptr<const sparql::PathCache> PathCacheFor(
    const std::shared_ptr<const SnapshotState>& snapshot, const source::KeySet& keys);

}  // namespace tercet::store
