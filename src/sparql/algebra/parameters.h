// Terms that a caller gives for a query's variables.
#pragma once

#include <absl/status/statusor.h>

#include <map>
#include <span>
#include <string>

#include "sparql/algebra/algebra.h"

namespace tercet::sparql {

// By variable name, without the "?".
using ParameterMap = std::map<std::string, Term, std::less<>>;

// Checks each term, and that each name is a variable of at least one of `queries`.
absl::Status CheckParameters(const ParameterMap& parameters, std::span<const Query* const> queries);

// `query` with each term in the place of every variable of its name. Other names are ignored.
//
// A parameter that the query selects is still a column of its solutions. That is also how it
// reaches a template, where a blank node that stood in its place would be made anew.
absl::StatusOr<Query> BindParameters(Query query, const ParameterMap& parameters);

}  // namespace tercet::sparql
