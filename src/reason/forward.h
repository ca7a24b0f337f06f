// Finds the matches of a rule's premises, with the query engine's joins.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "reason/program.h"
#include "reason/tester.h"
#include "sparql/runtime/batch.h"

namespace tercet::reason {

// One step of semi-naive evaluation: a match is new if it has a triple of `recent`.
struct Round {
  // `recent` is among these.
  SharedKeys all;
  // The others, or all again, which only finds some matches twice.
  SharedKeys earlier;
  // Null if all triples are recent.
  SharedTriples recent;
};

// The matches of a rule that have a recent triple at one place, and none before. Without a place,
// all of its matches.
struct Pass {
  const Rule* rule = nullptr;
  std::optional<size_t> recent_atom = {};
};

enum class Purpose : uint8_t {
  // Enough matches to infer all that follows.
  kInfer,
  // Every match of those rules.
  kRetract,
  // Every match of the others.
  kContradict,
};

std::vector<Pass> PassesOf(const Program& program, const Round& round, Purpose purpose);

// One thread at a time uses it. The arguments must outlive it.
class ForwardMatcher {
 public:
  // Takes matches, and says whether to go on. They have the variables of the rule's conclusions, or
  // for a contradiction all.
  using Visitor = std::function<absl::StatusOr<bool>(const sparql::Batch&)>;

  ForwardMatcher(const Program& program, const Round& round, Purpose purpose, const Job& job);

  absl::Status Run(const Pass& pass, const Visitor& visit);

 private:
  sparql::Context& ContextOf(const Pass& pass, size_t atom);
  // Nothing if the pass can have no match.
  absl::StatusOr<std::optional<size_t>> ChooseStart(const Pass& pass);

  const Purpose purpose_;
  // In all, roughly.
  const uint64_t triples_;
  sparql::Context all_;
  sparql::Context earlier_;
  sparql::Context recent_;
  Tester tester_;
};

}  // namespace tercet::reason
