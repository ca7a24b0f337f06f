#include "sparql/exec/row_table.h"

#include <algorithm>
#include <array>
#include <bit>

#include "base/hash.h"

namespace tercet::sparql {
namespace {

constexpr size_t kFewestTableEntries = 16;
constexpr size_t kMostTableEntriesKept = 256;
constexpr size_t kMostEntriesGrownFourfold = size_t{1} << 19;
constexpr size_t kMostTableRows = size_t{1} << 31;
constexpr size_t kTableEntriesPerCheck = size_t{1} << 18;
// Smaller tables stay in the processor's cache.
constexpr size_t kFewestEntriesPrefetched = size_t{1} << 14;
constexpr size_t kTablePrefetchRows = 12;

}  // namespace

void HashRowColumns(RowColumns columns, size_t count, uint64_t* hashes) {
  std::fill_n(hashes, count, 0);
  for (const TermId* ids : columns) {
    for (size_t i = 0; i < count; ++i) hashes[i] = base::Mix(hashes[i] + ids[i].bits());
  }
}

size_t RowTable::EntriesFor(size_t rows) const {
  const size_t needed = std::max(kFewestTableEntries, std::bit_ceil(2 * rows));
  if (needed <= entries_.size()) return entries_.size();
  // Moving the entries is most of the work, so a table of middling size grows fourfold.
  return !entries_.empty() && needed <= kMostEntriesGrownFourfold
             ? std::max(needed, 4 * entries_.size())
             : needed;
}

uint64_t RowTable::BytesWith(size_t more) const {
  if (size_ + more > kMostTableRows) return uint64_t{1} << 60;
  size_t entries = EntriesFor(size_ + more);
  if (entries != entries_.size()) entries += entries_.size();
  return (entries * sizeof(Entry)) + ((size_ + more) * width_ * sizeof(TermId));
}

absl::Status RowTable::Reserve(size_t more, const Context& context) {
  RETURN_IF_ERROR(rows_.Resize((size_ + more) * width_));
  if (2 * (size_ + more) <= entries_.size()) return absl::OkStatus();

  const size_t count = EntriesFor(size_ + more);
  const int shift = 32 - std::countr_zero(count);
  base::Array<Entry> grown;
  RETURN_IF_ERROR(grown.Resize(count));
  for (size_t at = 0; at < count; at += kTableEntriesPerCheck) {
    if (at > 0) RETURN_IF_ERROR(context.CheckLimits());
    std::fill_n(&grown[at], std::min(count, kTableEntriesPerCheck), Entry{0, kAbsent});
  }
  for (size_t from = 0; from < entries_.size(); ++from) {
    if ((from + 1) % kTableEntriesPerCheck == 0) RETURN_IF_ERROR(context.CheckLimits());
    const Entry entry = entries_[from];
    if (entry.number == kAbsent) continue;
    size_t at = entry.hash >> shift;
    while (grown[at].number != kAbsent) at = (at + 1) & (count - 1);
    grown[at] = entry;
  }
  entries_ = std::move(grown);
  shift_ = shift;
  return absl::OkStatus();
}

template <bool kInserts, size_t kWidth>
void RowTable::Probe(RowColumns columns, std::span<uint32_t> numbers) {
  const size_t width = kWidth == 0 ? width_ : kWidth;
  const size_t count = numbers.size();
  std::array<uint64_t, kBatchRows> hashes;
  HashRowColumns(columns, count, hashes.data());

  Entry* const entries = entries_.data();
  TermId* const rows = rows_.data();
  const size_t mask = entries_.size() - 1;
  const int shift = 32 + shift_;
  const size_t prefetched = entries_.size() < kFewestEntriesPrefetched ? 0 : count;
  const auto is_row = [&](size_t i, size_t number) {
    for (size_t column = 0; column < width; ++column) {
      if (rows[(number * width) + column] != columns[column][i]) return false;
    }
    return true;
  };

  uint32_t number = kAbsent;
  for (size_t i = 0; i < count; ++i) {
    // A lookup misses the cache twice: for its entry, and then for the row that this names.
    if (i + (2 * kTablePrefetchRows) < prefetched) {
      __builtin_prefetch(&entries[hashes[i + (2 * kTablePrefetchRows)] >> shift]);
      const uint64_t ahead = hashes[i + kTablePrefetchRows];
      const Entry entry = entries[ahead >> shift];
      if (entry.hash == ahead >> 32 && entry.number != kAbsent) {
        __builtin_prefetch(&rows[entry.number * width]);
      }
    }
    if (number == kAbsent || hashes[i] != hashes[i - 1] || !is_row(i, number)) {
      const auto hash = static_cast<uint32_t>(hashes[i] >> 32);
      size_t at = hashes[i] >> shift;
      while (entries[at].number != kAbsent &&
             (entries[at].hash != hash || !is_row(i, entries[at].number))) {
        at = (at + 1) & mask;
      }
      if (kInserts && entries[at].number == kAbsent) {
        for (size_t column = 0; column < width; ++column) {
          rows[(size_ * width) + column] = columns[column][i];
        }
        entries[at] = {hash, static_cast<uint32_t>(size_++)};
      }
      number = entries[at].number;
    }
    numbers[i] = number;
  }
}

template <bool kInserts>
void RowTable::LookUp(RowColumns columns, std::span<uint32_t> numbers) {
  if (numbers.empty()) return;
  if (!kInserts && size_ == 0) {
    std::ranges::fill(numbers, kAbsent);
  } else if (width_ == 0) {
    size_ = 1;
    std::ranges::fill(numbers, 0);
  } else if (width_ == 1) {
    Probe<kInserts, 1>(columns, numbers);
  } else if (width_ == 2) {
    Probe<kInserts, 2>(columns, numbers);
  } else {
    Probe<kInserts, 0>(columns, numbers);
  }
}

void RowTable::Insert(RowColumns columns, std::span<uint32_t> numbers) {
  LookUp<true>(columns, numbers);
}

void RowTable::Find(RowColumns columns, std::span<uint32_t> numbers) {
  LookUp<false>(columns, numbers);
}

void RowTable::Clear() {
  if (entries_.size() > kMostTableEntriesKept) {
    entries_ = {};
    rows_ = {};
  } else if (size_ > 0) {
    std::ranges::fill(entries_, Entry{0, kAbsent});
  }
  size_ = 0;
}

}  // namespace tercet::sparql
