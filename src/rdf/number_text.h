// The canonical spellings of floating-point numbers.
#pragma once

#include <string>

namespace tercet::rdf {

// XSD's canonical form with the fewest digits that read back the same: 1.5E2, 0.0E0, INF, NaN.
std::string CanonicalDouble(double value);
std::string CanonicalFloat(float value);

}  // namespace tercet::rdf
