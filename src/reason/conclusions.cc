#include "reason/conclusions.h"

#include <algorithm>

namespace tercet::reason {
namespace {

constexpr size_t kLeastFilterEntries = 256;
constexpr size_t kMostFilterEntries = size_t{1} << 16;
constexpr size_t kLeastUnsettled = 1'000'000;

}  // namespace

absl::Status Conclusions::GrowFilter() {
  if (passed_ < filter_.size() || filter_.size() >= kMostFilterEntries) return absl::OkStatus();
  const size_t entries = std::max(kLeastFilterEntries, 4 * filter_.size());
  passed_ = 0;
  if (!filter_.empty()) {
    if (!filter_memory_) filter_memory_.emplace(job_.scratch->memory);
    if (!filter_memory_->TryResize(entries * sizeof(Triple))) return absl::OkStatus();
  }
  return filter_.Assign(entries, {});
}

absl::Status Conclusions::Add(const Rule& rule, const sparql::Batch& matches,
                              const source::KeySet* known) {
  RETURN_IF_ERROR(GrowFilter());
  const size_t mask = filter_.size() - 1;
  for (const Atom& head : rule.heads) {
    // A constant is a column whose step is 0.
    std::array<const TermId*, 3> columns = {};
    std::array<size_t, 3> steps = {};
    for (size_t i = 0; i < 3; ++i) {
      const Slot& slot = head.slots[i];
      columns[i] = slot.is_variable ? matches.Get(slot.variable) : &slot.id;
      steps[i] = slot.is_variable ? 1 : 0;
    }
    RETURN_IF_ERROR(gathered_.Reserve(matches.size));
    const size_t before = gathered_.size();
    for (size_t row = 0; row < matches.size; ++row) {
      const Triple triple = {
          {columns[0][row * steps[0]], columns[1][row * steps[1]], columns[2][row * steps[2]]}};
      Triple& seen = filter_[triple.Hash() & mask];
      if (seen != triple) gathered_.AppendReserved(seen = triple);
    }
    passed_ += gathered_.size() - before;
    if (equalities_.finder == nullptr) continue;
    for (const Triple& triple : std::span(gathered_).subspan(before)) {
      if (triple[1] != equalities_.same_as || triple[0] == triple[2]) continue;
      RETURN_IF_ERROR(equalities_.finder->Join(triple[0], triple[2]));
    }
    // The work starts again then, and only the equalities count.
    if (equalities_.finder->outgrown()) gathered_.Truncate(before);
  }
  const bool is_due = gathered_.size() - settled_ >= std::max(kLeastUnsettled, settled_);
  return is_due ? Settle(known) : absl::OkStatus();
}

absl::Status Conclusions::Settle(const source::KeySet* known) {
  if (gathered_.size() == settled_) return absl::OkStatus();
  RETURN_IF_ERROR(SortUnique(gathered_, job_.scratch));
  if (known != nullptr) RETURN_IF_ERROR(DropKnown(*known, gathered_));
  settled_ = gathered_.size();
  return absl::OkStatus();
}

absl::StatusOr<TripleArray> Conclusions::Take(const source::KeySet* known) {
  RETURN_IF_ERROR(Settle(known));
  settled_ = 0;
  return std::exchange(gathered_, TripleArray(job_.scratch));
}

}  // namespace tercet::reason
