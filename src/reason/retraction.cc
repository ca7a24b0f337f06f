#include "reason/retraction.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "reason/conclusions.h"
#include "reason/forward.h"
#include "reason/prover.h"

namespace tercet::reason {
namespace {

// A proof that takes more is left to be inferred again.
constexpr size_t kMatchesPerRule = 4;
constexpr size_t kTriplesPerProof = 64;
constexpr uint64_t kBytesPerVerdict = 100;

class Retractor {
 public:
  Retractor(const SharedKeys& closure, const source::KeySet& premises, const Program& program,
            uint64_t most_triples, const Job& job)
      : closure_(closure),
        program_(program),
        most_triples_(
            std::min(most_triples, job.scratch->memory.AvailableBytes() / 4 / kBytesPerVerdict)),
        job_(job),
        matcher_(program, *closure, job),
        prover_(
            matcher_,
            [&premises](const Triple& triple) -> absl::StatusOr<bool> {
              ASSIGN_OR_RETURN(const uint64_t count,
                               premises.Estimate(IndexOrder::kSpo,
                                                 source::KeyRange::WithPrefix(triple.key(), 3)));
              return count > 0;
            },
            kMatchesPerRule, job),
        conclusions_(job, {}),
        memory_(job.scratch->memory) {}

  absl::StatusOr<std::optional<Retraction>> Run(const Triples& removed) {
    TripleArray doubted(job_.scratch);
    RETURN_IF_ERROR(doubted.Reserve(removed.size()));
    doubted.AppendReserved(removed.triples());
    TripleArray gone(job_.scratch);
    while (!doubted.empty()) {
      if (!Affords(doubted.size()) || std::ranges::any_of(doubted, HasGroup)) return std::nullopt;
      const absl::Status sifted = KeepUnproven(doubted);
      if (absl::IsResourceExhausted(sifted)) return std::nullopt;
      RETURN_IF_ERROR(sifted);
      RETURN_IF_ERROR(gone.Reserve(doubted.size()));
      gone.AppendReserved(doubted);
      ASSIGN_OR_RETURN(const SharedTriples wave, Triples::FromSorted(std::move(doubted), job_));
      ASSIGN_OR_RETURN(doubted, ConclusionsOf(wave));
    }

    TripleArray restored(job_.scratch);
    for (const Triple& triple : gone) {
      ASSIGN_OR_RETURN(const bool follows, FollowsFromTheRest(triple));
      if (follows) RETURN_IF_ERROR(restored.Append(triple));
    }
    Retraction retraction;
    ASSIGN_OR_RETURN(retraction.gone, Triples::From(std::move(gone), job_));
    ASSIGN_OR_RETURN(retraction.restored, Triples::From(std::move(restored), job_));
    return retraction;
  }

 private:
  bool Affords(size_t more) {
    const uint64_t triples = is_gone_.size() + more;
    return triples <= most_triples_ &&
           (triples < 1'000 || memory_.TryResize(triples * kBytesPerVerdict));
  }

  // Drops those that were judged before, too.
  absl::Status KeepUnproven(TripleArray& triples) {
    size_t kept = 0;
    for (const Triple& triple : triples) {
      if (is_gone_.contains(triple)) continue;
      ASSIGN_OR_RETURN(const bool proven, prover_.Prove(triple, kTriplesPerProof));
      is_gone_[triple] = !proven;
      if (proven) continue;
      RETURN_IF_ERROR(prover_.Exclude(triple));
      triples[kept++] = triple;
    }
    triples.Truncate(kept);
    return absl::OkStatus();
  }

  // It stops early once there are too many to go on with.
  absl::StatusOr<TripleArray> ConclusionsOf(const SharedTriples& wave) {
    const Round round = {closure_, closure_, wave};
    ForwardMatcher matcher(program_, round, Purpose::kRetract, job_);
    for (const Pass& pass : PassesOf(program_, round, Purpose::kRetract)) {
      RETURN_IF_ERROR(matcher.Run(pass, [&](const sparql::Batch& matches) -> absl::StatusOr<bool> {
        RETURN_IF_ERROR(conclusions_.Add(*pass.rule, matches, nullptr));
        return conclusions_.settled() <= most_triples_;
      }));
    }
    return conclusions_.Take(nullptr);
  }

  absl::StatusOr<bool> FollowsFromTheRest(const Triple& triple) {
    const auto is_gone = [&](const Triple& premise) {
      const auto verdict = is_gone_.find(premise);
      return verdict != is_gone_.end() && verdict->second;
    };
    bool follows = false;
    RETURN_IF_ERROR(matcher_.Run(triple, [&](const Rule&, std::span<const Triple> premises) {
      follows = std::ranges::none_of(premises, is_gone);
      return follows ? BackwardMatcher::Next::kStop : BackwardMatcher::Next::kMatch;
    }));
    return follows;
  }

  const SharedKeys& closure_;
  const Program& program_;
  const uint64_t most_triples_;
  const Job& job_;
  BackwardMatcher matcher_;
  Prover prover_;
  Conclusions conclusions_;
  // For each triple that was in doubt.
  absl::flat_hash_map<Triple, bool, TripleHash> is_gone_;
  base::Reservation memory_;
};

}  // namespace

absl::StatusOr<std::optional<Retraction>> Retract(const Triples& removed, const SharedKeys& closure,
                                                  const source::KeySet& premises,
                                                  const Program& program, uint64_t most_triples,
                                                  const Job& job) {
  if (removed.empty()) return Retraction();
  return Retractor(closure, premises, program, most_triples, job).Run(removed);
}

}  // namespace tercet::reason
