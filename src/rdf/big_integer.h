// Arithmetic on integers of any size, held as text.
#pragma once

#include <string>

namespace tercet::rdf {

// Arguments and results are decimal digits without leading zeros, after a '-' if negative.
std::string BigSum(const std::string& a, const std::string& b);
std::string BigProduct(const std::string& a, const std::string& b);
// Rounds towards zero. `b` must not be zero.
std::string BigQuotient(const std::string& a, const std::string& b);

}  // namespace tercet::rdf
