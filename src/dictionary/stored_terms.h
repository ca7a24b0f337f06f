// The dictionary in the families str2id and id2str.
#pragma once

#include <memory>

#include "dictionary/term_cache.h"
#include "kv/change_set.h"
#include "kv/snapshot.h"
#include "source/source.h"

namespace tercet::dictionary {

class StoredTerms final : public source::Dictionary {
 public:
  // The snapshot has no sequence number from `sequence_limit` on. The cache, which may be null, can
  // hold later terms too.
  StoredTerms(std::shared_ptr<const kv::Snapshot> snapshot, uint64_t sequence_limit,
              std::shared_ptr<TermCache> cache)
      : snapshot_(std::move(snapshot)), sequence_limit_(sequence_limit), cache_(std::move(cache)) {}

  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override;
  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override;
  absl::Status Scan(uint64_t first_sequence, const source::TermVisitor& visit) const override;

 private:
  std::shared_ptr<const kv::Snapshot> snapshot_;
  uint64_t sequence_limit_;
  std::shared_ptr<TermCache> cache_;
};

// Writes one direction of a mapping to a writer of `family`, which is kStr2Id or kId2Str.
absl::Status PutMapping(kv::Family family, rdf::TermView term, TermId id, kv::SortedWriter& writer);

}  // namespace tercet::dictionary
