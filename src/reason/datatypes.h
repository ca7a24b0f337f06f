// What the rules know of the values of literals.
#pragma once

#include <optional>
#include <string_view>

#include "rdf/term_view.h"

namespace tercet::reason {

bool KnowsDatatype(std::string_view iri);
// Whether a literal's value is one of the datatype's. Nothing if that is not known.
std::optional<bool> IsValueOf(rdf::TermView literal, std::string_view datatype);
// False if it is not known.
bool AreUnequalValues(rdf::TermView a, rdf::TermView b);
bool IsWholeNumber(rdf::TermView literal, int64_t number);

}  // namespace tercet::reason
