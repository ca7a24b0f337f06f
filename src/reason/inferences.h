// What is stored of one version's inferences, and changes to that.
#pragma once

#include <array>

#include "index/derived_keys.h"
#include "reason/expansion.h"
#include "transaction/records.h"

namespace tercet::reason {

using Part = index::DerivedPart;

template <typename T>
struct ByPart : std::array<T, index::kDerivedPartCount> {
  T& of(Part part) { return (*this)[static_cast<size_t>(part)]; }
  const T& of(Part part) const { return (*this)[static_cast<size_t>(part)]; }
};

// A net change to a set of triples.
struct TripleChange {
  SharedTriples added = Triples::Empty();
  SharedTriples removed = Triples::Empty();

  size_t size() const { return added->size() + removed->size(); }
};
using InferenceChange = ByPart<TripleChange>;

// The triples of a closure that are no premises, in the first three parts.
absl::StatusOr<ByPart<SharedTriples>> SplitIntoParts(const SharedTriples& triples, const Job& job);

absl::Status WriteChange(const InferenceChange& change, kv::ChangeSet& changes, size_t threads);

// The triples from which inference starts, as a default graph.
absl::StatusOr<SharedKeys> PremisesOf(source::Source source, const InferenceSettings& settings,
                                      const Job& job);

class Inferences {
 public:
  Inferences(const std::shared_ptr<const kv::Snapshot>& snapshot,
             const transaction::InferenceRecord& record);

  const transaction::InferenceRecord& record() const { return record_; }
  // Null if it is empty.
  const SharedKeys& part(Part part) const { return parts_.of(part); }

  // `token` is for the record.
  Inferences After(const InferenceChange& change, uint64_t token) const;
  // What turns these into `wanted`, where null stands for no triples.
  absl::StatusOr<InferenceChange> ChangeTo(const ByPart<SharedTriples>& wanted,
                                           const Job& job) const;

  absl::StatusOr<Groups> ReadGroups(const Job& job) const;
  // What the rules see.
  SharedKeys Closure(SharedKeys premises) const;
  // What readers see.
  SharedKeys Over(SharedKeys asserted, GroupLoader load_groups,
                  std::shared_ptr<base::Scratch> scratch) const;

 private:
  transaction::InferenceRecord record_;
  ByPart<SharedKeys> parts_;
};

}  // namespace tercet::reason
