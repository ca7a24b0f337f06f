// The closure of a small graph, by the specifications' rules as they stand: with no guards, groups,
// order of joins or memory of earlier rounds. It shares no code or table with the reasoner.
#pragma once

#include <string>

#include "store/fixture.h"

namespace tercet::test {

// A word such as "rdf:type", "a", ":x", "_:b" or "1".
Term Word(const std::string& word);

// `graph` has the profile's axioms. The result has only the triples that RDF allows.
StatementSet NaiveClosure(const StatementSet& graph, InferenceProfile profile);

}  // namespace tercet::test
