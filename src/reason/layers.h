// Sets of triples, read one after the other.
#pragma once

#include <vector>

#include "reason/triples.h"

namespace tercet::reason {

// The layers have no triple in common. Unlike any other cursor, one of these gives a range sorted
// only within each layer, from the first layer on. That is enough for a join by lookups, and spares
// it the merging.
SharedKeys ChainLayers(std::vector<SharedKeys> layers);

}  // namespace tercet::reason
