// The dictionary of a dense file.
#pragma once

#include "dense/block_index.h"
#include "source/source.h"

namespace tercet::dense {

class Terms final : public source::Dictionary {
 public:
  Terms(BlockIndex heap, BlockIndex lookup) : heap_(std::move(heap)), lookup_(std::move(lookup)) {}

  // A block for each 256 sequence numbers.
  const BlockIndex& heap() const { return heap_; }
  // Keys of a LookupHash and a sequence number.
  const BlockIndex& lookup() const { return lookup_; }

  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override;
  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override;
  absl::Status Scan(uint64_t first_sequence, const source::TermVisitor& visit) const override;

 private:
  BlockIndex heap_;
  BlockIndex lookup_;
};

}  // namespace tercet::dense
