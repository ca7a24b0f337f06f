// Gathers what matches conclude, most of which is known already.
#pragma once

#include "reason/groups.h"
#include "reason/rule.h"
#include "sparql/runtime/batch.h"

namespace tercet::reason {

// One thread at a time uses it.
class Conclusions {
 public:
  // Told of each pair of different terms that is concluded to be the same.
  struct Equalities {
    TermId same_as = {};
    GroupFinder* finder = nullptr;
  };

  Conclusions(const Job& job, const Equalities& equalities)
      : job_(job), equalities_(equalities), gathered_(job.scratch) {}

  // `known` are the triples to leave out. It may be null.
  absl::Status Add(const Rule& rule, const sparql::Batch& matches, const source::KeySet* known);
  // Sorted, without repeats. A triple that it has given once may be left out from then on.
  absl::StatusOr<TripleArray> Take(const source::KeySet* known);
  // Of the triples that Take will give, so many are certain.
  size_t settled() const { return settled_; }

 private:
  absl::Status GrowFilter();
  absl::Status Settle(const source::KeySet* known);

  const Job& job_;
  const Equalities equalities_;
  // The latest triple to have each hash.
  TripleArray filter_;
  std::optional<base::Reservation> filter_memory_;
  uint64_t passed_ = 0;
  // The first `settled_` are sorted, and not known.
  TripleArray gathered_;
  size_t settled_ = 0;
};

}  // namespace tercet::reason
