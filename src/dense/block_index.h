// Finds a table's blocks by number or by key, and verifies each when it is first used.
#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <vector>

#include "dense/format.h"
#include "dense/image.h"

namespace tercet::dense {

inline constexpr size_t kEntriesPerNode = 64;

// Where the nodes of an index lie. Level 0 has an entry for each block, and each level above has
// one for each node below. Only a level's last node is not full.
class IndexLayout {
 public:
  // After its first key, an entry of level 0 has these words.
  enum Field : uint8_t { kOffset, kRow, kChecksum, kFields };

  struct Level {
    // From the start of the index.
    uint64_t offset;
    uint64_t entries;
    // The number of its first node among all.
    uint64_t first_node;
    size_t entry_words;
    // A full node has one more entry, which starts the next, and then its checksum.
    size_t node_words;
  };

  IndexLayout() = default;
  // Keys have `width` columns. With none there is only level 0.
  IndexLayout(uint64_t blocks, size_t width);

  const std::vector<Level>& levels() const { return levels_; }
  uint64_t nodes() const { return nodes_; }
  uint64_t bytes() const { return bytes_; }

 private:
  std::vector<Level> levels_;
  uint64_t nodes_ = 0;
  uint64_t bytes_ = 0;
};

// A block's entry in the index.
struct BlockEntry {
  // Its first key, and that of the next block, which is all ones after the last.
  const uint64_t* first = nullptr;
  const uint64_t* next = nullptr;
  const char* data = nullptr;
  uint64_t bytes = 0;
  uint64_t first_row = 0;
  uint64_t rows = 0;
};

// Whether the key `a` is before `b`.
template <size_t kWidth>
bool KeyBefore(const uint64_t* a, const uint64_t* b) {
  if constexpr (kWidth == 1) {
    return a[0] < b[0];
  } else {
    const __uint128_t left = static_cast<__uint128_t>(a[0]) << 64 | a[1];
    const __uint128_t right = static_cast<__uint128_t>(b[0]) << 64 | b[1];
    if constexpr (kWidth == 2) {
      return left < right;
    } else {
      return (left < right) | ((left == right) & KeyBefore<kWidth - 2>(a + 2, b + 2));
    }
  }
}

// Threads may share one. Where a call returns false or kNoBlock, Failure gives the error.
class BlockIndex {
 public:
  static constexpr uint64_t kNoBlock = ~uint64_t{0};
  // Whether a block that has passed its checksum can be read safely.
  using Validator = bool (*)(const BlockEntry& block, size_t width);

  // An index of no blocks.
  BlockIndex() = default;
  // The regions lie within `image`, which must outlive the index.
  static absl::StatusOr<BlockIndex> Open(const Image& image, const Region& blocks,
                                         const Region& index, size_t width, Validator validator);

  uint64_t blocks() const { return index_.count; }
  uint64_t rows() const { return blocks_.count; }

  // `number` is below blocks().
  bool Get(uint64_t number, BlockEntry& block) const {
    const uint64_t* node = Node(0, number / kEntriesPerNode);
    if (node == nullptr) return false;
    const size_t words = width_ + IndexLayout::kFields;
    block.first = node + (number % kEntriesPerNode * words);
    block.next = block.first + words;
    const uint64_t* fields = block.first + width_;
    block.data = image_->at(blocks_.offset + fields[IndexLayout::kOffset]);
    block.bytes = fields[words + IndexLayout::kOffset] - fields[IndexLayout::kOffset];
    block.first_row = fields[IndexLayout::kRow];
    block.rows = fields[words + IndexLayout::kRow] - block.first_row;
    return verified_blocks_.Has(number) || VerifyBlock(number, block);
  }

  // The last block whose first key is not after `key`, or else the first. There must be a block.
  // `near` is a block that was got before, or kNoBlock.
  template <size_t kWidth>
  uint64_t Find(const uint64_t* key, uint64_t near) const {
    size_t level = layout_.levels().size() - 1;
    uint64_t number = 0;
    if (near != kNoBlock) {
      constexpr size_t kWords = kWidth + IndexLayout::kFields;
      const uint64_t* node = NodeAt(0, near / kEntriesPerNode);
      if (!KeyBefore<kWidth>(key, node) &&
          KeyBefore<kWidth>(key, node + (EntriesIn(0, near / kEntriesPerNode) * kWords))) {
        level = 0;
        number = near / kEntriesPerNode;
      }
    }
    for (;; --level) {
      const uint64_t* node = Node(level, number);
      if (node == nullptr) return kNoBlock;
      const size_t words = layout_.levels()[level].entry_words;
      size_t at = 0;
      for (size_t left = EntriesIn(level, number); left > 1; left -= left / 2) {
        const size_t middle = at + (left / 2);
        at = KeyBefore<kWidth>(key, node + (middle * words)) ? at : middle;
      }
      number = (number * kEntriesPerNode) + at;
      if (level == 0) return number;
    }
  }

  absl::Status Failure() const;
  // Reads every node and block, even those verified before.
  absl::Status VerifyAll() const;

 private:
  size_t EntriesIn(size_t level, uint64_t node) const {
    return std::min<uint64_t>(kEntriesPerNode,
                              layout_.levels()[level].entries - (node * kEntriesPerNode));
  }
  uint64_t NodeOffset(size_t level, uint64_t node) const {
    const IndexLayout::Level& at = layout_.levels()[level];
    return index_.offset + at.offset + (node * at.node_words * sizeof(uint64_t));
  }
  const uint64_t* NodeAt(size_t level, uint64_t node) const {
    return reinterpret_cast<const uint64_t*>(image_->at(NodeOffset(level, node)));
  }
  // Null if it is damaged.
  const uint64_t* Node(size_t level, uint64_t node) const {
    const bool sound =
        verified_nodes_.Has(layout_.levels()[level].first_node + node) || VerifyNode(level, node);
    return sound ? NodeAt(level, node) : nullptr;
  }
  bool VerifyNode(size_t level, uint64_t node) const;
  bool VerifyBlock(uint64_t number, const BlockEntry& block) const;
  bool Fail(uint64_t offset) const;

  const Image* image_ = nullptr;
  Region blocks_;
  Region index_;
  size_t width_ = 0;
  Validator validator_ = nullptr;
  IndexLayout layout_;
  Verified verified_nodes_;
  Verified verified_blocks_;
  // Where the latest failure was.
  mutable uint64_t failed_at_ = 0;
};

}  // namespace tercet::dense
