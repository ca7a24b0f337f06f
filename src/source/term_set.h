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
  absl::Status GrowSlots();
  void Place(Slot slot);

  std::shared_ptr<base::Scratch> scratch_;
  base::Array<Record> records_;
  base::Array<uint32_t> starts_;
  base::Array<Slot> slots_;
};

}  // namespace tercet::source
