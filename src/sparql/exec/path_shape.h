// What can be told about a property path without the data.
#pragma once

#include <vector>

#include "sparql/exec/path_edges.h"

namespace tercet::sparql {

// Whether the path is ?, * or +, perhaps inverted, and so joins two nodes once at most.
bool IsRepetition(const IdPath& path);
// Whether it joins each node of a graph to itself.
bool AllowsLengthZero(const IdPath& path);
// Whether each of its matches is one edge.
bool IsOneStep(const IdPath& path);

// How many times it joins a term that the graph lacks to itself. That takes a constant at an end:
// a variable, like the fresh one between two parts of a sequence, ranges over the graph's nodes.
uint64_t MatchesOutsideGraph(const IdPath& path, bool subject_is_constant, bool object_is_constant);

// The steps with which a match can begin, or if `backwards`, a match of the inverse.
std::vector<PathStep> FirstSteps(const IdPath& path, bool backwards);

}  // namespace tercet::sparql
