// The spellings of floating-point numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tercet::rdf {

// XSD's canonical form with the fewest digits that read back the same: 1.5E2, 0.0E0, INF, NaN.
std::string CanonicalDouble(double value);
std::string CanonicalFloat(float value);

// Reads XSD's lexical form, to the nearest value. One that is too large is infinite.
std::optional<double> ParseDouble(std::string_view text);
std::optional<float> ParseFloat(std::string_view text);

}  // namespace tercet::rdf
