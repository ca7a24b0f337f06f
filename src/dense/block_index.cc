#include "dense/block_index.h"

#include "base/hash.h"
#include "base/status.h"

namespace tercet::dense {

IndexLayout::IndexLayout(uint64_t blocks, size_t width) {
  for (uint64_t entries = blocks; entries > 0;) {
    const size_t words = width + (levels_.empty() ? size_t{kFields} : 0);
    const uint64_t nodes = (entries + kEntriesPerNode - 1) / kEntriesPerNode;
    levels_.push_back({bytes_, entries, nodes_, words, ((kEntriesPerNode + 1) * words) + 1});
    nodes_ += nodes;
    bytes_ += (((entries + nodes) * words) + nodes) * sizeof(uint64_t);
    entries = nodes == 1 || width == 0 ? 0 : nodes;
  }
}

absl::StatusOr<BlockIndex> BlockIndex::Open(const Image& image, const Region& blocks,
                                            const Region& index, size_t width,
                                            Validator validator) {
  // The first test keeps the layout's sums from overflowing.
  if (index.count > index.bytes || index.offset % sizeof(uint64_t) != 0 ||
      blocks.count > index.count * kKeysPerBlock) {
    return image.Damage(index.offset);
  }
  BlockIndex opened;
  opened.layout_ = IndexLayout(index.count, width);
  if (opened.layout_.bytes() != index.bytes) return image.Damage(index.offset);
  opened.image_ = &image;
  opened.blocks_ = blocks;
  opened.index_ = index;
  opened.width_ = width;
  opened.validator_ = validator;
  opened.verified_nodes_ = Verified(opened.layout_.nodes());
  opened.verified_blocks_ = Verified(index.count);
  if (!opened.verified_nodes_.ok() || !opened.verified_blocks_.ok()) {
    return base::ResourceExhausted("there is no memory to open {}", image.name());
  }
  return opened;
}

bool BlockIndex::VerifyNode(size_t level, uint64_t node) const {
  const IndexLayout::Level& layout = layout_.levels()[level];
  const size_t entries = EntriesIn(level, node);
  const uint64_t offset = NodeOffset(level, node);
  const size_t bytes = ((entries + 1) * layout.entry_words * sizeof(uint64_t)) + kSealBytes;
  if (!IsSealed({image_->at(offset), bytes}, image_->identity(), offset)) return Fail(offset);
  for (size_t i = 0; level == 0 && i < entries; ++i) {
    const uint64_t* entry = NodeAt(level, node) + (i * layout.entry_words) + width_;
    const uint64_t* next = entry + layout.entry_words;
    if (entry[IndexLayout::kOffset] > next[IndexLayout::kOffset] ||
        next[IndexLayout::kOffset] > blocks_.bytes ||
        entry[IndexLayout::kRow] > next[IndexLayout::kRow] ||
        next[IndexLayout::kRow] > blocks_.count) {
      return Fail(offset);
    }
  }
  verified_nodes_.Add(layout.first_node + node);
  return true;
}

bool BlockIndex::VerifyBlock(uint64_t number, const BlockEntry& block) const {
  const uint64_t* fields = block.first + width_;
  if (base::Hash({block.data, block.bytes}) != fields[IndexLayout::kChecksum] ||
      !validator_(block, width_)) {
    return Fail(blocks_.offset + fields[IndexLayout::kOffset]);
  }
  verified_blocks_.Add(number);
  return true;
}

bool BlockIndex::Fail(uint64_t offset) const {
  std::atomic_ref(failed_at_).store(offset);
  return false;
}

absl::Status BlockIndex::Failure() const {
  return image_->Damage(std::atomic_ref(failed_at_).load());
}

absl::Status BlockIndex::VerifyAll() const {
  for (size_t level = 0; level < layout_.levels().size(); ++level) {
    for (uint64_t node = 0; node * kEntriesPerNode < layout_.levels()[level].entries; ++node) {
      if (!VerifyNode(level, node)) return Failure();
    }
  }
  BlockEntry block;
  for (uint64_t number = 0; number < blocks(); ++number) {
    if (!Get(number, block) || !VerifyBlock(number, block)) return Failure();
  }
  return absl::OkStatus();
}

}  // namespace tercet::dense
