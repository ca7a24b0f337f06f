// InferFromScratch.
#include "reason/fixpoint.h"
#include "reason/layers.h"
#include "reason/outcome.h"

namespace tercet::reason {
namespace {

struct Collapsed {
  // The premises that have no member of a group, and the others.
  SharedKeys plain;
  SharedTriples covered = Triples::Empty();
  // The second kind, with groups in the place of their members.
  SharedTriples grouped = Triples::Empty();
};

absl::StatusOr<Collapsed> Collapse(const SharedKeys& premises, const Groups& groups,
                                   const Job& job) {
  if (groups.empty() && premises->IsFast()) return Collapsed{premises};
  TripleArray plain(job.scratch);
  TripleArray covered(job.scratch);
  TripleArray grouped(job.scratch);
  RETURN_IF_ERROR(ScanTriples(*premises, IndexOrder::kSpo, {}, job, [&](const Triple& triple) {
    const Triple stand_in = groups.StandIn(triple);
    if (stand_in == triple) return plain.Append(triple);
    RETURN_IF_ERROR(covered.Append(triple));
    return grouped.Append(stand_in);
  }));
  Collapsed collapsed;
  ASSIGN_OR_RETURN(collapsed.plain, Triples::FromSorted(std::move(plain), job));
  ASSIGN_OR_RETURN(collapsed.covered, Triples::FromSorted(std::move(covered), job));
  ASSIGN_OR_RETURN(collapsed.grouped, Triples::From(std::move(grouped), job));
  return collapsed;
}

}  // namespace

absl::StatusOr<Outcome> InferFromScratch(const SharedKeys& premises, InferenceProfile profile,
                                         const Inferences& stored, const Job& job) {
  Outcome outcome;
  if (profile == InferenceProfile::kNone) {
    ASSIGN_OR_RETURN(outcome.change, stored.ChangeTo({}, job));
    return outcome;
  }
  GroupFinder finder(job);
  ASSIGN_OR_RETURN(SharedProgram program, Program::Create(profile, Groups(), job));
  RETURN_IF_ERROR(JoinEqualTerms(*premises, program->same_as(), finder, job));
  // Each start has larger groups than the one before.
  while (true) {
    ASSIGN_OR_RETURN(const Groups groups, finder.Take());
    ASSIGN_OR_RETURN(const Collapsed collapsed, Collapse(premises, groups, job));
    ASSIGN_OR_RETURN(program, Program::Create(profile, groups, job));
    ASSIGN_OR_RETURN(program, program->WithListsOf(*collapsed.plain, job));
    ASSIGN_OR_RETURN(const std::optional<Fixpoint> fixpoint,
                     Saturate({program, collapsed.plain, false, collapsed.grouped, finder}, job));
    if (!fixpoint) continue;

    ASSIGN_OR_RETURN(ByPart<SharedTriples> parts, SplitIntoParts(fixpoint->added, job));
    parts.of(Part::kCovered) = collapsed.covered;
    parts.of(Part::kMembers) = groups.members();
    ASSIGN_OR_RETURN(parts.of(Part::kVocabulary), FindVocabulary(profile, job));
    ASSIGN_OR_RETURN(outcome.change, stored.ChangeTo(parts, job));
    outcome.program = fixpoint->program;
    outcome.closure.all = ChainLayers({collapsed.plain, parts.of(Part::kVisible),
                                       parts.of(Part::kGeneral), parts.of(Part::kGrouped)});
    return outcome;
  }
}

}  // namespace tercet::reason
