// Turns the rules' triples into terms, for people.
#pragma once

#include "reason/groups.h"
#include "tercet/term.h"

namespace tercet::reason {

// A group is shown as one of its members: one that `preferred` has, or else its first.
Triple WithMembers(Triple triple, const Groups& groups, const Triple& preferred = {});

absl::StatusOr<Statement> DecodeTriple(const Triple& triple, const Job& job, TermId graph = {});

}  // namespace tercet::reason
