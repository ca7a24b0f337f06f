// The dictionary of a dense file.
#pragma once

#include <mutex>
#include <unordered_map>

#include "dense/block_index.h"
#include "source/source.h"

namespace tercet::dense {

class Terms final : public source::Dictionary {
 public:
  Terms(BlockIndex heap, BlockIndex lookup)
      : heap_(std::move(heap)),
        lookup_(std::move(lookup)),
        uniform_(heap_.blocks()),
        mixed_(heap_.blocks()) {}

  // A block for each 256 sequence numbers.
  const BlockIndex& heap() const { return heap_; }
  // Keys of a LookupHash and a sequence number.
  const BlockIndex& lookup() const { return lookup_; }

  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override;
  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override;
  absl::Status Scan(uint64_t first_sequence, const source::TermVisitor& visit) const override;
  // A zone is a block, and is worked out when it is first asked for.
  std::optional<source::ValueZone> ZoneOf(TermId id) const override;

 private:
  class Decoder;

  // The TermView::kind of all 256 terms of a block, or an empty term if they differ.
  rdf::TermView KindOfBlock(uint64_t number) const;

  BlockIndex heap_;
  BlockIndex lookup_;
  // What KindOfBlock has found.
  Verified uniform_;
  Verified mixed_;
  mutable std::mutex mutex_;
  // By their last IDs.
  mutable std::unordered_map<TermId, source::ValueSpan> zones_;
};

}  // namespace tercet::dense
