// A block of the term heap: the terms of 256 sequence numbers.
//
// A term is stored whole, or as what follows the start that it shares with one that is. So any
// term is two copies away, whatever lies before it.
#pragma once

#include <array>
#include <bit>
#include <string_view>

#include "base/coding.h"
#include "dense/block_index.h"

namespace tercet::dense {

// A term's bytes are those of both.
struct SplitTerm {
  std::string_view start;
  std::string_view rest;

  char code() const { return start.empty() ? rest[0] : start[0]; }
  bool operator==(std::string_view term) const {
    return term.size() == start.size() + rest.size() && term.ends_with(rest) &&
           term.starts_with(start);
  }
};

class TermBlock {
 public:
  using Presence = std::array<uint64_t, kSequencesPerBlock / 64>;
  // The presence bits, and the width of an offset.
  static constexpr size_t kHeaderBytes = sizeof(Presence) + 1;
  // A byte says how much a term shares.
  static constexpr size_t kMostSharedBytes = 255;

  // See BlockIndex::Validator.
  static bool IsValid(const BlockEntry& block, size_t /*width*/);

  // A block of no terms.
  TermBlock() = default;
  explicit TermBlock(const BlockEntry& block) : data_(block.data), terms_(block.rows) {
    if (terms_ == 0) return;
    offset_bytes_ = static_cast<uint8_t>(data_[sizeof(Presence)]);
    offset_mask_ = ~uint64_t{0} >> (64 - (8 * offset_bytes_));
    entries_ = data_ + kHeaderBytes + ((terms_ + 1) * offset_bytes_);
  }

  // The term of the block's sequence number at `place`, if it has one.
  bool Get(size_t place, SplitTerm& term) const {
    const std::string_view entry = EntryAt(place);
    if (!entry.empty()) term = Split(entry);
    return !entry.empty();
  }

  // The same in steps. The entry is empty if there is no term.
  static void PrefetchOffset(const BlockEntry& block, size_t place) {
    __builtin_prefetch(block.data + sizeof(Presence));
    __builtin_prefetch(block.data + kHeaderBytes + (2 * place));
  }
  std::string_view EntryAt(size_t place) const {
    return terms_ == kSequencesPerBlock || Rank(place) ? Entry(place) : std::string_view();
  }
  SplitTerm Split(std::string_view entry) const {
    const size_t shared = static_cast<uint8_t>(entry[0]);
    if (shared == 0) return {{entry.data(), 0}, {entry.data() + 1, entry.size() - 1}};
    return {{entries_ + Offset(static_cast<uint8_t>(entry[1])) + 1, shared},
            {entry.data() + 2, entry.size() - 2}};
  }

 private:
  uint64_t Offset(size_t entry) const {
    return base::LoadUnaligned<uint64_t>(data_ + kHeaderBytes + (entry * offset_bytes_)) &
           offset_mask_;
  }
  std::string_view Entry(size_t entry) const {
    const uint64_t offset = Offset(entry);
    return {entries_ + offset, Offset(entry + 1) - offset};
  }
  // Turns a place into its entry's number.
  bool Rank(size_t& place) const;

  const char* data_ = nullptr;
  size_t terms_ = 0;
  size_t offset_bytes_ = 0;
  uint64_t offset_mask_ = 0;
  const char* entries_ = nullptr;
};

}  // namespace tercet::dense
