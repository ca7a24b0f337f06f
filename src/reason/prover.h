// Looks for a proof of a triple from asserted ones.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <functional>
#include <vector>

#include "reason/backward.h"

namespace tercet::reason {

// It searches breadth first, so its proofs are short. What it learns of one triple serves the next.
// One thread at a time uses it. The arguments must outlive it.
class Prover {
 public:
  using IsAsserted = std::function<absl::StatusOr<bool>(const Triple&)>;

  struct Step {
    // Null for an asserted triple.
    const Rule* rule = nullptr;
    std::vector<Triple> premises = {};
  };

  // Of each rule it tries only `width` matches for a triple.
  Prover(BackwardMatcher& matcher, IsAsserted is_asserted, size_t width, const Job& job)
      : matcher_(matcher),
        is_asserted_(std::move(is_asserted)),
        width_(width),
        memory_(job.scratch->memory) {}

  // False if it has found none after looking at `effort` triples. ResourceExhausted if the search
  // outgrows the budget.
  absl::StatusOr<bool> Prove(const Triple& goal, size_t effort);
  // No later proof is to use this triple.
  absl::Status Exclude(const Triple& triple);
  // For a triple of a proof that was found.
  Step StepOf(const Triple& triple) const;
  // Whether some rule has had more matches than were tried.
  bool was_narrow() const { return was_narrow_; }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Node {
    Triple triple;
    bool proven = false;
    bool expanded = false;
    bool excluded = false;
    // The last search that came by.
    uint32_t search = 0;
    // Places in `ways_`: the one that proved it, all of its own, and the first that waits for it.
    uint32_t proof = kNone;
    uint32_t ways_begin = 0;
    uint32_t ways_end = 0;
    uint32_t waiting = kNone;
  };
  // One match of a rule. It waits for its premises from the last to the first, so the ontology's
  // triples are looked at only once the data's are proven.
  struct Way {
    const Rule* rule;
    uint32_t node;
    // Places in `premises_`. Those from `open_end` on are proven.
    uint32_t begin;
    uint32_t open_end;
    uint32_t end;
    uint32_t next_waiting = kNone;
  };

  absl::StatusOr<uint32_t> NodeOf(const Triple& triple);
  absl::Status Expand(uint32_t node);
  void Advance(uint32_t way);
  void Visit(uint32_t node);

  BackwardMatcher& matcher_;
  const IsAsserted is_asserted_;
  const size_t width_;
  base::Reservation memory_;
  absl::flat_hash_map<Triple, uint32_t, TripleHash> places_;
  std::vector<Node> nodes_;
  std::vector<Way> ways_;
  std::vector<uint32_t> premises_;
  std::deque<uint32_t> queue_;
  uint32_t search_ = 0;
  bool was_narrow_ = false;
};

}  // namespace tercet::reason
