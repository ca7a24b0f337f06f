// Turns the rules' triples into terms, for people.
#pragma once

#include <optional>

#include "reason/groups.h"
#include "tercet/term.h"

namespace tercet::reason {

// For each triple with a group in it, an asserted one that it stands for.
class Originals {
 public:
  explicit Originals(const Job& job) : pairs_(job.scratch) {}

  absl::Status Read(const source::KeySet& covered, const Groups& groups, const Job& job);
  // `preferred`, if that is one of them.
  std::optional<Triple> Find(const Triple& grouped, const Triple& preferred = {}) const;

 private:
  using Pair = std::array<Triple, 2>;

  base::Array<Pair> pairs_;
};

// A group is shown as one of its members: one that `preferred` has, or else its first.
Triple WithMembers(Triple triple, const Groups& groups, const Triple& preferred = {});

absl::StatusOr<Statement> DecodeTriple(const Triple& triple, const Job& job, TermId graph = {});

}  // namespace tercet::reason
