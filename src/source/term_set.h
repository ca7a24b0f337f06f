// Numbers distinct terms in the order in which they arrive.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "base/array.h"
#include "base/hash.h"
#include "rdf/term_view.h"

namespace tercet::source {

// A hash table with its text in one array. Adding a term ends the views that it gave out.
class TermSet {
 public:
  static constexpr uint32_t kAbsent = ~uint32_t{0};

  TermSet() = default;
  // See base::Pages for `scratch`.
  explicit TermSet(const std::shared_ptr<base::Scratch>& scratch)
      : scratch_(scratch), records_(scratch), starts_(scratch), slots_(scratch) {}

  static uint32_t HashOf(rdf::TermView term) { return base::Hash(term.encoded()); }

  size_t size() const { return starts_.size(); }
  // The memory in use.
  size_t bytes() const {
    return (records_.size() * kUnit) + (starts_.size() * sizeof(uint32_t)) +
           (slots_.size() * sizeof(Slot));
  }
  rdf::TermView operator[](uint32_t number) const { return TermAt(starts_[number]); }

  // The term's number, or kAbsent.
  uint32_t Find(rdf::TermView term, uint32_t hash) const {
    if (slots_.empty()) return kAbsent;
    const size_t mask = slots_.size() - 1;
    for (size_t at = hash & mask; slots_[at].start != kAbsent; at = (at + 1) & mask) {
      const Slot slot = slots_[at];
      if (slot.hash == hash && TermAt(slot.start) == term) return records_[slot.start].number;
    }
    return kAbsent;
  }
  // A lookup reads a slot and then a text, and each is likely to miss the processor's cache. With
  // these, the misses of many lookups overlap: call each for all of them before the next step.
  // The set must not be empty.
  void PrefetchSlot(uint32_t hash) const {
    __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]);
  }
  void PrefetchMatch(uint32_t hash) const {
    const Slot slot = slots_[hash & (slots_.size() - 1)];
    if (slot.hash == hash && slot.start != kAbsent) PrefetchText(slot.start);
  }
  // Calls `visit(number, term)` for each of `numbers`, fetching texts ahead of their turn.
  template <typename Visit>
  void ForEach(std::span<const uint32_t> numbers, Visit visit) const {
    for (size_t i = 0; i < numbers.size(); ++i) {
      if (i + 32 < numbers.size()) __builtin_prefetch(&starts_[numbers[i + 32]]);
      if (i + 16 < numbers.size()) PrefetchText(starts_[numbers[i + 16]]);
      visit(numbers[i], (*this)[numbers[i]]);
    }
  }

  // Adds a term that is absent, under the next number.
  absl::StatusOr<uint32_t> Add(rdf::TermView term, uint32_t hash);

  // The numbers of all terms, or of those that `wanted` picks, in the order of their encoded bytes.
  // It takes 20 bytes a term.
  absl::StatusOr<base::Array<uint32_t>> Sort(
      const std::function<bool(uint32_t number)>& wanted = {}) const;

 private:
  // A term is this header, and then its text in as many further units as that needs.
  struct Record {
    uint32_t number;
    uint32_t size;
  };
  struct Slot {
    uint32_t hash;
    uint32_t start;
  };
  static constexpr size_t kUnit = sizeof(Record);

  rdf::TermView TermAt(uint32_t start) const {
    const Record* record = records_.data() + start;
    return rdf::TermView({reinterpret_cast<const char*>(record + 1), record->size});
  }
  void PrefetchText(uint32_t start) const {
    __builtin_prefetch(records_.data() + start);
    __builtin_prefetch(records_.data() + std::min<size_t>(start + 5, records_.size()));
  }
  absl::Status GrowSlots();
  void Place(Slot slot);

  std::shared_ptr<base::Scratch> scratch_;
  base::Array<Record> records_;
  base::Array<uint32_t> starts_;
  base::Array<Slot> slots_;
};

}  // namespace tercet::source
