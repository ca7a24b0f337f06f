// InferFromChange.
#include <algorithm>

#include "reason/fixpoint.h"
#include "reason/layers.h"
#include "reason/neighbourhoods.h"
#include "reason/outcome.h"
#include "reason/retraction.h"
#include "source/overlay.h"

namespace tercet::reason {
namespace {

// Adding one premise, or doubting one triple, takes about as long as so many triples of a closure
// take from scratch. A small store's changes are followed all the same.
constexpr uint64_t kTriplesPerChange = 100;
constexpr uint64_t kChangesAlwaysFollowed = 1'000;

// The triples whose standing may have changed.
struct Touched {
  const TripleChange& premises;
  const Triples& gone;
  const Triples& added;
  const Groups& groups;
};

absl::StatusOr<InferenceChange> ChangeOfParts(const Touched& touched, const Job& job) {
  TripleArray gained(job.scratch);
  TripleArray lost(job.scratch);
  TripleArray covered(job.scratch);
  for (const Triples* triples : {&touched.gone, &touched.added, touched.premises.added.get(),
                                 touched.premises.removed.get()}) {
    for (const Triple& triple : triples->triples()) {
      if (touched.groups.StandIn(triple) != triple) {
        RETURN_IF_ERROR(covered.Append(triple));
        continue;
      }
      // One that is neither gone nor added was in the closure, and stays.
      const bool gone = touched.gone.Has(triple);
      const bool added = touched.added.Has(triple);
      const bool was_inferred = (gone || !added) && !touched.premises.removed->Has(triple);
      const bool is_inferred = (added || !gone) && !touched.premises.added->Has(triple);
      if (was_inferred != is_inferred)
        RETURN_IF_ERROR((is_inferred ? gained : lost).Append(triple));
    }
  }
  InferenceChange change;
  for (const auto& [triples, side] :
       {std::pair(&gained, &TripleChange::added), std::pair(&lost, &TripleChange::removed)}) {
    ASSIGN_OR_RETURN(const SharedTriples all, Triples::From(std::move(*triples), job));
    ASSIGN_OR_RETURN(const ByPart<SharedTriples> parts, SplitIntoParts(all, job));
    for (size_t part = 0; part < parts.size(); ++part) change[part].*side = parts[part];
  }
  ASSIGN_OR_RETURN(change.of(Part::kCovered).added, Triples::From(std::move(covered), job));
  return change;
}

}  // namespace

uint64_t MostChangesToFollow(uint64_t premises, const Inferences& stored) {
  return std::max(kChangesAlwaysFollowed,
                  (premises + stored.record().derived()) / kTriplesPerChange);
}

absl::StatusOr<std::optional<Outcome>> InferFromChange(const PremiseChange& premises,
                                                       const SharedProgram& program,
                                                       const Inferences& stored, const Job& job) {
  const auto& [added, removed] = premises.change;
  const Groups& groups = program->groups();
  if (std::ranges::any_of(removed->triples(),
                          [&](const Triple& triple) { return groups.StandIn(triple) != triple; })) {
    return std::nullopt;
  }

  const SharedKeys before = RememberNeighbourhoods(stored.Closure(premises.before));
  ASSIGN_OR_RETURN(const std::optional<Retraction> retraction,
                   Retract(*removed, before, *RememberNeighbourhoods(premises.after), *program,
                           MostChangesToFollow(premises.size, stored), job));
  if (!retraction) return std::nullopt;
  const SharedTriples& gone = retraction->gone;
  GroupFinder finder(job);
  Start start = {program, source::OverlayKeys(before, nullptr, gone->empty() ? nullptr : gone),
                 /*is_closed=*/true, nullptr, finder};
  if (program->TouchesLists(*gone)) {
    ASSIGN_OR_RETURN(start.program, program->WithListsOf(*start.base, job));
  }

  TripleArray seeds(job.scratch);
  RETURN_IF_ERROR(seeds.Reserve(added->size() + retraction->restored->size()));
  for (const Triple& triple : added->triples()) seeds.AppendReserved(groups.StandIn(triple));
  RETURN_IF_ERROR(DropKnown(*start.base, seeds));
  seeds.AppendReserved(retraction->restored->triples());
  ASSIGN_OR_RETURN(start.seeds, Triples::From(std::move(seeds), job));
  ASSIGN_OR_RETURN(const std::optional<Fixpoint> fixpoint, Saturate(start, job));
  if (!fixpoint) return std::nullopt;

  Outcome outcome = {
      .program = fixpoint->program,
      .closure = {ChainLayers({start.base, fixpoint->added}), start.base, fixpoint->added}};
  ASSIGN_OR_RETURN(outcome.change,
                   ChangeOfParts({premises.change, *gone, *fixpoint->added, groups}, job));
  return outcome;
}

}  // namespace tercet::reason
