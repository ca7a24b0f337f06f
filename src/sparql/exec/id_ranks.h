// Numbers a set of IDs that lie close together, without hashing.
#pragma once

#include <absl/status/status.h>

#include <algorithm>
#include <bit>
#include <span>

#include "base/array.h"
#include "tercet/term_id.h"

namespace tercet::sparql {

// A bit for each ID from the least to the greatest, with running counts. That is a quarter of a
// byte an ID, so it stays in the processor's cache where a hash table would not.
class IdRanks {
 public:
  static constexpr uint32_t kAbsent = ~uint32_t{0};

  // All tags of the dictionary share one sequence, which is dense where the IDs are not.
  static uint64_t OrdinalOf(TermId id) { return id.is_inline() ? id.bits() : id.payload(); }

  struct Extent {
    uint64_t least = ~uint64_t{0};
    uint64_t greatest = 0;

    void Add(std::span<const TermId> ids);
    // Whether so many IDs, counted with repeats, are worth ranking for so many lookups. None may be
    // unbound.
    bool Suits(uint64_t count, uint64_t lookups) const {
      // Lookups alone justify only as many bits as stay in the processor's cache.
      const uint64_t for_lookups = std::clamp<uint64_t>(32 * lookups, 1 << 16, 1 << 24);
      return least <= greatest && least > 0 && greatest - least < (64 * count) + for_lookups;
    }
    uint64_t bytes() const { return ((greatest - least) / 4) + 64; }
  };

  // `extent` is that of `ids`.
  absl::Status Build(std::span<const TermId> ids, const Extent& extent);

  // The number of different IDs.
  uint32_t size() const { return size_; }
  // Sets `ranks[i]` to the number of lesser IDs in the set, or kAbsent if it lacks `ids[i]`.
  void Find(std::span<const TermId> ids, uint32_t* ranks) const;
  // Writes the places and the ranks of those of `ids` that the set has, and returns their number.
  size_t Select(std::span<const TermId> ids, uint16_t* places, uint32_t* ranks) const;

 private:
  struct Word {
    uint32_t bits;
    uint32_t before;
  };

  uint64_t least_ = 0;
  // The distance from `least_` to a last word, which has no bits.
  uint64_t outside_ = 0;
  uint32_t size_ = 0;
  base::Array<Word> words_;
};

}  // namespace tercet::sparql
