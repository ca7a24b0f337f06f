#include "sparql/exec/id_ranks.h"

#include "base/cpu.h"

namespace tercet::sparql {

void IdRanks::Extent::Add(std::span<const TermId> ids) {
  uint64_t low = least;
  uint64_t high = greatest;
  for (const TermId id : ids) {
    low = std::min(low, OrdinalOf(id));
    high = std::max(high, OrdinalOf(id));
  }
  least = low;
  greatest = high;
}

TERCET_CPU_CLONES absl::Status IdRanks::Build(std::span<const TermId> ids, const Extent& extent) {
  const uint64_t least = least_ = extent.least;
  outside_ = (((extent.greatest - least) / 32) + 1) * 32;
  RETURN_IF_ERROR(words_.Assign((outside_ / 32) + 1, {}));
  Word* const words = words_.data();
  for (const TermId id : ids) {
    const uint64_t distance = OrdinalOf(id) - least;
    words[distance / 32].bits |= uint32_t{1} << (distance % 32);
  }
  uint32_t before = 0;
  for (Word& word : words_) {
    word.before = before;
    before += std::popcount(word.bits);
  }
  size_ = before;
  return absl::OkStatus();
}

TERCET_CPU_CLONES void IdRanks::Find(std::span<const TermId> ids, uint32_t* ranks) const {
  const Word* const words = words_.data();
  const uint64_t least = least_;
  const uint64_t outside = outside_;
  for (size_t i = 0; i < ids.size(); ++i) {
    const uint64_t distance = std::min(OrdinalOf(ids[i]) - least, outside);
    const Word word = words[distance / 32];
    const uint32_t lacks = (word.bits >> (distance % 32) & 1) - 1;
    ranks[i] = (word.before + std::popcount(word.bits & ((1U << (distance % 32)) - 1))) | lacks;
  }
}

TERCET_CPU_CLONES size_t IdRanks::Select(std::span<const TermId> ids, uint16_t* places,
                                         uint32_t* ranks) const {
  const Word* const words = words_.data();
  const uint64_t least = least_;
  const uint64_t outside = outside_;
  size_t count = 0;
  for (size_t i = 0; i < ids.size(); ++i) {
    const uint64_t distance = std::min(OrdinalOf(ids[i]) - least, outside);
    const Word word = words[distance / 32];
    places[count] = i;
    ranks[count] = word.before + std::popcount(word.bits & ((1U << (distance % 32)) - 1));
    count += word.bits >> (distance % 32) & 1;
  }
  return count;
}

}  // namespace tercet::sparql
