// Random queries that are valid, and often match random data.
#pragma once

#include <string>

#include "store/differential/random_data.h"

namespace tercet::test {

// A SELECT or an ASK, without the prologue.
std::string RandomQuery(Dice& dice, RandomData& data);

}  // namespace tercet::test
