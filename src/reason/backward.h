// Finds the ways in which one triple follows from others in one step.
#pragma once

#include <functional>
#include <map>

#include "reason/join_order.h"
#include "reason/program.h"
#include "reason/tester.h"

namespace tercet::reason {

// It goes depth first, since as a rule the first few are enough. One thread at a time uses it. The
// arguments must outlive it.
class BackwardMatcher {
 public:
  enum class Next : uint8_t { kMatch, kRule, kStop };
  using Visitor =
      std::function<absl::StatusOr<Next>(const Rule&, std::span<const Triple> premises)>;

  BackwardMatcher(const Program& program, const source::KeySet& closure, const Job& job)
      : program_(program), closure_(closure), job_(job), tester_(program.groups(), job) {}

  // The visitor must not use the matcher.
  absl::Status Run(const Triple& goal, const Visitor& visit);

 private:
  // Gives values to the open variables of `atom`. False if `triple` does not fit.
  bool Unify(const Atom& atom, const Triple& triple);
  absl::StatusOr<Next> Extend(const Rule& rule, std::span<const JoinStep> steps,
                              const Visitor& visit);

  const Program& program_;
  const source::KeySet& closure_;
  const Job& job_;
  Tester tester_;
  // By conclusion.
  std::map<const Atom*, std::vector<JoinStep>> plans_;
  std::vector<TermId> values_;
};

}  // namespace tercet::reason
