// Stored triples, read a node at a time. A small change makes every rule ask about the same few
// nodes, and a seek in RocksDB takes as long as fifty lookups in memory.
#pragma once

#include "reason/triples.h"

namespace tercet::reason {

// The triples of `stored`. Unlike other sets it is for one thread. Its estimate of a range of more
// than a few dozen keys says only that it is large.
SharedKeys RememberNeighbourhoods(SharedKeys stored);

}  // namespace tercet::reason
