// CONSTRUCT and DESCRIBE: from solutions to triples.
#pragma once

#include <array>
#include <span>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// The columns in which these operators give subject, predicate and object. Each triple comes once.
inline constexpr std::array<Variable, 3> kTripleColumns = {0, 1, 2};

// Its blank nodes need a TermDecoder. It spills to disk when memory is short.
absl::StatusOr<OperatorPtr> NewConstruct(OperatorPtr solutions,
                                         std::span<const TriplePattern> triples, Context& context);

// The concise bounded descriptions of `resources` in the default graph: the triples that have one
// as their subject, and in turn those of each blank node that is an object there.
absl::StatusOr<OperatorPtr> NewDescribe(OperatorPtr solutions,
                                        std::span<const TermOrVariable> resources,
                                        Context& context);

}  // namespace tercet::sparql
