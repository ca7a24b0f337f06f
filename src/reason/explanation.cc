#include "reason/explanation.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <map>

#include "reason/neighbourhoods.h"
#include "reason/prover.h"
#include "reason/wording.h"
#include "source/matcher.h"

namespace tercet::reason {
namespace {

// Not one of the table's. It puts members of a large group in each other's places.
constexpr std::string_view kGroupRule = "eq-group";
constexpr size_t kFirstProofWidth = 8;

class ProofWriter {
 public:
  ProofWriter(const Triple& goal, const source::KeySet& asserted, const Originals& originals,
              const Groups& groups, const Job& job)
      : goal_(goal), asserted_(asserted), originals_(originals), groups_(groups), job_(job) {}

  absl::StatusOr<std::vector<ProofStep>> Write(const Prover& prover) {
    const Triple root = groups_.StandIn(goal_);
    if (originals_.Find(root, goal_) == goal_) {
      RETURN_IF_ERROR(AddAsserted(goal_));
      return std::move(steps_);
    }
    // A proof can be as deep as a list is long.
    for (std::vector<Triple> open = {root}; !open.empty();) {
      const Triple triple = open.back();
      const std::vector<Triple> premises = ShownPremises(triple, prover);
      const size_t depth = open.size();
      std::copy_if(premises.rbegin(), premises.rend(), std::back_inserter(open),
                   [&](const Triple& premise) { return !places_.contains(premise); });
      if (open.size() > depth) continue;
      open.pop_back();
      if (!places_.contains(triple))
        RETURN_IF_ERROR(Add(triple, prover.StepOf(triple).rule, premises));
    }
    if (WithMembers(root, groups_, goal_) != goal_) RETURN_IF_ERROR(AddSubstitution(goal_));
    return std::move(steps_);
  }

 private:
  // A list's own triples stand in for the links that the rules make to its cells.
  static std::vector<Triple> ShownPremises(const Triple& triple, const Prover& prover) {
    std::vector<Triple> premises;
    absl::flat_hash_set<Triple, TripleHash> met;
    for (std::vector<Triple> open = {triple}; !open.empty();) {
      const Triple next = open.back();
      open.pop_back();
      if (!met.insert(next).second) continue;
      if (next != triple && next[1] != kListCell) {
        premises.push_back(next);
        continue;
      }
      const std::vector<Triple> more = prover.StepOf(next).premises;
      open.insert(open.end(), more.rbegin(), more.rend());
    }
    return premises;
  }

  absl::Status Add(const Triple& triple, const Rule* rule, std::span<const Triple> premises) {
    const Triple shown = WithMembers(triple, groups_, goal_);
    if (rule == nullptr) {
      const Triple original = originals_.Find(triple, shown).value_or(triple);
      RETURN_IF_ERROR(AddAsserted(original));
      if (original != shown) RETURN_IF_ERROR(AddSubstitution(shown));
    } else {
      ProofStep& step = steps_.emplace_back(ProofStep{.rule = std::string(rule->name)});
      ASSIGN_OR_RETURN(step.triple, DecodeTriple(shown, job_));
      for (const Triple& premise : premises) step.premises.push_back(places_.at(premise));
    }
    places_[triple] = steps_.size() - 1;
    return absl::OkStatus();
  }

  absl::Status AddAsserted(const Triple& triple) {
    source::Matcher matcher(asserted_);
    matcher.Reset({triple[0], triple[1], triple[2]});
    IdStatement first;
    RETURN_IF_ERROR(matcher.Next({&first, 1}).status());
    ASSIGN_OR_RETURN(steps_.emplace_back().triple, DecodeTriple(triple, job_, first.graph));
    return absl::OkStatus();
  }

  // From the step before.
  absl::Status AddSubstitution(const Triple& triple) {
    ASSIGN_OR_RETURN(Statement statement, DecodeTriple(triple, job_));
    steps_.push_back({std::move(statement), std::string(kGroupRule), {steps_.size() - 1}});
    return absl::OkStatus();
  }

  const Triple goal_;
  const source::KeySet& asserted_;
  const Originals& originals_;
  const Groups& groups_;
  const Job& job_;
  std::vector<ProofStep> steps_;
  std::map<Triple, size_t> places_;
};

absl::StatusOr<bool> Holds(const source::KeySet& keys, const Triple& triple) {
  std::vector<bool> found;
  RETURN_IF_ERROR(keys.Contains(IndexOrder::kSpo, std::array{triple.key()}, found));
  return static_cast<bool>(found[0]);
}

}  // namespace

absl::StatusOr<std::vector<ProofStep>> Explain(const Triple& goal, const source::KeySet& asserted,
                                               const SharedKeys& premises,
                                               const Inferences& inferences, const Program& program,
                                               const Job& job) {
  RETURN_IF_ERROR(job.limits.Check());
  const Groups& groups = program.groups();
  const SharedKeys closure = RememberNeighbourhoods(inferences.Closure(premises));
  ASSIGN_OR_RETURN(const bool follows, Holds(*closure, groups.StandIn(goal)));
  if (!follows) return std::vector<ProofStep>();
  Originals originals(job);
  if (const SharedKeys& covered = inferences.part(Part::kCovered)) {
    RETURN_IF_ERROR(originals.Read(*covered, groups, job));
  }
  const auto is_asserted = [&](const Triple& triple) -> absl::StatusOr<bool> {
    if (HasGroup(triple)) return originals.Find(triple).has_value();
    return IsRdf(triple) ? Holds(*premises, triple) : false;
  };

  BackwardMatcher matcher(program, *closure, job);
  for (size_t width = kFirstProofWidth;; width *= kFirstProofWidth) {
    Prover prover(matcher, is_asserted, width, job);
    ASSIGN_OR_RETURN(const bool proven, prover.Prove(groups.StandIn(goal), SIZE_MAX));
    if (proven) return ProofWriter(goal, asserted, originals, groups, job).Write(prover);
    if (!prover.was_narrow()) {
      return base::DataLoss("the store has the triple, but it does not follow; run tercet check");
    }
  }
}

}  // namespace tercet::reason
