#include "reason/reasoner.h"

#include <algorithm>
#include <random>

#include "reason/contradictions.h"
#include "reason/explanation.h"
#include "reason/neighbourhoods.h"
#include "source/overlay.h"

namespace tercet::reason {
namespace {

uint64_t NewToken() {
  std::random_device random;
  return (uint64_t{random()} << 32 | random()) | 1;
}

// The triples of `entries` that count as premises, and that `others` lacks.
absl::StatusOr<SharedTriples> PremisesAmong(
    const std::shared_ptr<const source::SortedKeys>& entries, const source::KeySet& others,
    bool all_graphs, const Job& job) {
  TripleArray triples(job.scratch);
  for (const source::Key& key : source::EntriesOf(entries)) {
    if (key[1].empty() || (!all_graphs && !key[0].empty())) continue;
    RETURN_IF_ERROR(triples.Append({{key[1], key[2], key[3]}}));
  }
  // Another graph may have the triple too.
  if (all_graphs) {
    RETURN_IF_ERROR(SortUnique(triples, job.scratch));
    RETURN_IF_ERROR(DropKnown(others, triples));
  }
  return Triples::FromSorted(std::move(triples), job);
}

// The query engine's words for a stop do not fit.
template <typename T>
absl::StatusOr<T> InOurWords(absl::StatusOr<T> result) {
  if (absl::IsCancelled(result.status())) return base::Cancelled("inference was cancelled");
  if (absl::IsDeadlineExceeded(result.status())) {
    return base::DeadlineExceeded("inference ran past its timeout; allow more time with --timeout");
  }
  return result;
}

}  // namespace

std::span<const Term> VocabularyOf(InferenceProfile profile) { return FormsOf(profile).vocabulary; }

absl::StatusOr<bool> AreInferencesRight(const transaction::Version& version,
                                        const source::Source& asserted,
                                        std::shared_ptr<base::Scratch> scratch,
                                        const std::stop_token& stop) {
  const Job job = {std::move(scratch), asserted.terms, {.stop = stop}};
  const InferenceSettings& settings = version.head.inference.settings;
  ASSIGN_OR_RETURN(const SharedKeys premises, PremisesOf(asserted, settings, job));
  ASSIGN_OR_RETURN(const Outcome outcome,
                   InOurWords(InferFromScratch(premises, settings.profile,
                                               {version.snapshot, version.head.inference}, job)));
  return std::ranges::all_of(outcome.change,
                             [](const TripleChange& change) { return change.size() == 0; });
}

Job Reasoner::JobOf(const transaction::InferenceRequest& request) const {
  return {engine_.scratch(),
          request.terms,
          {request.turn.deadline(), request.turn.stop(), engine_.config().threads},
          request.on_progress};
}

absl::StatusOr<Groups> Reasoner::GroupsOf(const Inferences& inferences) const {
  const std::lock_guard lock(groups_.mutex);
  if (groups_.token != inferences.record().token) {
    ASSIGN_OR_RETURN(groups_.value, inferences.ReadGroups({engine_.scratch()}));
    groups_.token = inferences.record().token;
  }
  return groups_.value;
}

absl::StatusOr<SharedProgram> Reasoner::ProgramOf(const Inferences& inferences,
                                                  const SharedKeys& premises,
                                                  const Job& job) const {
  const transaction::InferenceRecord& record = inferences.record();
  const std::lock_guard lock(program_.mutex);
  if (program_.token != record.token) {
    ASSIGN_OR_RETURN(Groups groups, GroupsOf(inferences));
    ASSIGN_OR_RETURN(const SharedProgram bare,
                     Program::Create(record.settings.profile, std::move(groups), job));
    ASSIGN_OR_RETURN(program_.value,
                     bare->WithListsOf(*RememberNeighbourhoods(inferences.Closure(premises)), job));
    program_.token = record.token;
  }
  return program_.value;
}

absl::StatusOr<std::pair<Inferences, Outcome>> Reasoner::Follow(
    const transaction::InferenceRequest& request, const Job& job) const {
  const transaction::Version& version = request.turn.latest();
  transaction::InferenceRecord record = version.head.inference;
  record.settings = request.settings.value_or(record.settings);
  const Inferences stored(version.snapshot, record);
  const bool all_graphs = record.settings.all_graphs;

  source::Source asserted = version.source;
  PremiseChange premises = {.size = all_graphs ? version.head.counts.statements()
                                               : version.head.counts.triples};
  ASSIGN_OR_RETURN(premises.before, PremisesOf(asserted, record.settings, job));
  asserted.keys = source::OverlayKeys(asserted.keys, request.change.added, request.change.removed);
  ASSIGN_OR_RETURN(premises.after, PremisesOf(asserted, record.settings, job));

  uint64_t changes = 0;
  for (const auto& side : {request.change.added, request.change.removed}) {
    if (side)
      changes += side->size(IndexOrder::kSpo) + (all_graphs ? side->size(IndexOrder::kGspo) : 0);
  }
  if (!request.settings && changes <= MostChangesToFollow(premises.size, stored)) {
    ASSIGN_OR_RETURN(premises.change.added,
                     PremisesAmong(request.change.added, *premises.before, all_graphs, job));
    ASSIGN_OR_RETURN(premises.change.removed,
                     PremisesAmong(request.change.removed, *premises.after, all_graphs, job));
    if (premises.change.size() == 0) return std::pair(stored, Outcome());
    ASSIGN_OR_RETURN(const SharedProgram program, ProgramOf(stored, premises.before, job));
    ASSIGN_OR_RETURN(std::optional<Outcome> outcome,
                     InferFromChange(premises, program, stored, job));
    if (outcome) {
      const uint64_t token = outcome->program == program ? record.token : NewToken();
      Inferences after = stored.After(outcome->change, token);
      return std::pair(std::move(after), *std::move(outcome));
    }
  }
  if (request.change.size() > 0) {
    // One sorted copy is faster to make, and to read, than an overlay in three orders.
    ASSIGN_OR_RETURN(premises.after, Triples::Copy(*premises.after, job));
  }
  ASSIGN_OR_RETURN(Outcome outcome,
                   InferFromScratch(premises.after, record.settings.profile, stored, job));
  if (!request.settings) {
    // A commit answers only for the contradictions that it brings.
    Round& closure = outcome.closure;
    closure.earlier = closure.all;
    ASSIGN_OR_RETURN(closure.recent,
                     PremisesAmong(request.change.added, *premises.before, all_graphs, job));
    for (const Part part : {Part::kVisible, Part::kGeneral, Part::kGrouped}) {
      ASSIGN_OR_RETURN(closure.recent,
                       Triples::Unite(closure.recent, outcome.change.of(part).added, job));
    }
  }
  Inferences after = stored.After(outcome.change, outcome.program ? NewToken() : 0);
  return std::pair(std::move(after), std::move(outcome));
}

absl::StatusOr<transaction::Derivation> Reasoner::Infer(
    const transaction::InferenceRequest& request) const {
  const Job job = JobOf(request);
  ASSIGN_OR_RETURN(const auto followed, InOurWords(Follow(request, job)));
  const auto& [after, outcome] = followed;
  transaction::Derivation derivation = {
      .record = after.record(),
      .write = [change = outcome.change](kv::ChangeSet& changes, size_t threads) {
        return WriteChange(change, changes, threads);
      }};
  for (const TripleChange& change : outcome.change) derivation.keys += 3 * change.size();
  if (outcome.program == nullptr) return derivation;
  ASSIGN_OR_RETURN(
      derivation.contradictions,
      InOurWords(FindContradictions(*outcome.program, outcome.closure, after.part(Part::kCovered),
                                    request.contradiction_limit, job)));
  // If the commit fails, no record has this token.
  const std::lock_guard lock(program_.mutex);
  program_.token = after.record().token;
  program_.value = outcome.program;
  return derivation;
}

SharedKeys Reasoner::Over(SharedKeys asserted, const Inferences& inferences) const {
  return inferences.Over(
      std::move(asserted), [this, inferences] { return GroupsOf(inferences); }, engine_.scratch());
}

SharedKeys Reasoner::KeysOf(const transaction::Version& version) const {
  return Over(version.source.keys, {version.snapshot, version.head.inference});
}

absl::StatusOr<SharedKeys> Reasoner::KeysAfter(const transaction::InferenceRequest& request) const {
  ASSIGN_OR_RETURN(const auto followed, InOurWords(Follow(request, JobOf(request))));
  return Over(source::OverlayKeys(request.turn.latest().source.keys, request.change.added,
                                  request.change.removed),
              followed.first);
}

absl::StatusOr<std::vector<Contradiction>> Reasoner::Contradictions(
    const transaction::Version& version, uint64_t limit, const sparql::Limits& limits) const {
  const Job job = {engine_.scratch(), version.source.terms, limits};
  const Inferences stored(version.snapshot, version.head.inference);
  ASSIGN_OR_RETURN(const SharedKeys premises,
                   PremisesOf(version.source, stored.record().settings, job));
  ASSIGN_OR_RETURN(const SharedProgram program, InOurWords(ProgramOf(stored, premises, job)));
  return InOurWords(FindContradictions(*program, {stored.Closure(premises)},
                                       stored.part(Part::kCovered), limit, job));
}

absl::StatusOr<std::vector<ProofStep>> Reasoner::Why(const transaction::Version& version,
                                                     const Triple& triple,
                                                     const sparql::Limits& limits) const {
  const Job job = {engine_.scratch(), version.source.terms, limits};
  const Inferences stored(version.snapshot, version.head.inference);
  ASSIGN_OR_RETURN(const SharedKeys premises,
                   PremisesOf(version.source, stored.record().settings, job));
  ASSIGN_OR_RETURN(const SharedProgram program, InOurWords(ProgramOf(stored, premises, job)));
  return InOurWords(Explain(triple, *version.source.keys, premises, stored, *program, job));
}

}  // namespace tercet::reason
