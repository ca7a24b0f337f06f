// The terms that a transaction adds to the dictionary.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "dictionary/sequence.h"
#include "kv/change_set.h"
#include "source/source.h"
#include "source/term_set.h"

namespace tercet::dictionary {

// One thread adds terms, while any number may look them up.
class NewTerms final : public source::TermTable {
 public:
  // A point in the adding of terms.
  struct Mark {
    size_t terms;
    size_t revived;
  };

  // The terms get the numbers from `first_sequence` on, without gaps.
  NewTerms(uint64_t first_sequence, const std::shared_ptr<base::Scratch>& scratch)
      : first_sequence_(first_sequence), terms_(scratch) {}

  size_t size() const { return terms_.size() - withdrawn_count_; }
  size_t bytes() const { return terms_.bytes(); }
  // Whether `id` is from this transaction, so that no stored statement can have it.
  bool IsNew(TermId id) const { return !id.is_inline() && id.payload() >= first_sequence_; }

  // Gives an ID to each of `terms` whose ID is still empty. An empty term keeps its empty ID.
  absl::Status Add(std::span<const rdf::TermView> terms, std::span<TermId> ids, Sequence& sequence);
  Mark mark() const { return {terms_.size(), revived_.size()}; }
  // Takes back the terms added since `mark`. One that is added again gets the same ID.
  void Withdraw(Mark mark);
  // Adds both mappings of every term to `changes`.
  absl::Status Write(kv::ChangeSet& changes) const;

  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override;
  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override;

 private:
  TermId IdOf(uint32_t number) const;
  bool IsLive(uint64_t number) const {
    return number < terms_.size() && (number >= withdrawn_.size() || !withdrawn_[number]);
  }

  const uint64_t first_sequence_;
  mutable std::mutex mutex_;
  source::TermSet terms_;
  std::vector<bool> withdrawn_;  // By number. Terms past its end are live.
  size_t withdrawn_count_ = 0;
  std::vector<uint32_t> revived_;  // Terms that were added again after being withdrawn.
};

}  // namespace tercet::dictionary
