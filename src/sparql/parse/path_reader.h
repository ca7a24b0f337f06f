// The grammar of property paths.
#pragma once

#include "sparql/algebra/algebra.h"
#include "sparql/parse/token_reader.h"

namespace tercet::sparql {

bool AtPath(const TokenReader& tokens);
Path ReadPath(TokenReader& tokens);

}  // namespace tercet::sparql
