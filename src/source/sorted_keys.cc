#include "source/sorted_keys.h"

#include <algorithm>
#include <bit>

#include "source/key_reader.h"

namespace tercet::source {
namespace {

class SortedKeysCursor final : public Cursor {
 public:
  SortedKeysCursor(const SortedKeys& keys, IndexOrder order) : keys_(keys), order_(order) {}

  void Seek(const KeyRange& range) override { rest_ = keys_.Find(order_, range); }

  absl::StatusOr<size_t> Next(const Columns& columns, size_t capacity) override {
    RETURN_IF_ERROR(rest_.status());
    const size_t count = std::min(capacity, rest_->size());
    for (size_t row = 0; row < count; ++row) PutKey((*rest_)[row], columns, row);
    *rest_ = rest_->subspan(count);
    return count;
  }

 private:
  const SortedKeys& keys_;
  IndexOrder order_;
  absl::StatusOr<std::span<const Key>> rest_;
};

}  // namespace

SortedKeys::SortedKeys(base::Array<Key> entries, std::shared_ptr<base::Scratch> scratch)
    : entries_(std::move(entries)), scratch_(std::move(scratch)) {
  for (const Key& entry : entries_) {
    ++sizes_[static_cast<size_t>(PrimaryOrder(FromKey(IndexOrder::kGspo, entry)))];
  }
}

absl::StatusOr<base::Array<Key>> SortedKeys::Sort(IndexOrder order) const {
  base::Array<Key> keys(scratch_);
  if (size(order) == 0) return keys;
  RETURN_IF_ERROR(keys.Reserve(size(order)));
  for (const Key& key : entries_) {
    const IdStatement entry = FromKey(IndexOrder::kGspo, key);
    if (PrimaryOrder(entry) == PrimaryOrder(order)) keys.AppendReserved(ToKey(order, entry));
  }
  if (order != PrimaryOrder(order)) std::sort(keys.begin(), keys.end());
  return keys;
}

std::span<const Key> SortedKeys::Index::Search(const KeyRange& range) const {
  const Key* const begin = std::lower_bound(keys_.begin(), keys_.end(), range.first);
  // Most ranges are short.
  const Key* end = begin;
  for (size_t step = 0; step < 4; ++step, ++end) {
    if (end == keys_.end() || range.last < *end) return {begin, end};
  }
  return {begin, std::upper_bound(end, keys_.end(), range.last)};
}

absl::StatusOr<const SortedKeys::Index*> SortedKeys::IndexOf(IndexOrder order) const {
  Index& index = indexes_[static_cast<size_t>(order)];
  std::atomic<bool>& indexed = indexed_[static_cast<size_t>(order)];
  if (indexed.load(std::memory_order_acquire)) return &index;
  const std::lock_guard lock(mutex_);
  if (indexed) return &index;
  ASSIGN_OR_RETURN(index.keys_, Sort(order));
  index.filter_ = base::Array<uint64_t>(scratch_);
  RETURN_IF_ERROR(index.filter_.Assign(std::bit_ceil((index.keys_.size() / 2) + 1), 0));
  for (const Key& key : index.keys_) {
    uint64_t hash = 0;
    for (size_t column = 0; column < Index::kFilteredColumns; ++column) {
      hash = Index::AddToHash(hash, key[column]);
      index.filter_[hash & (index.filter_.size() - 1)] |= Index::BitsOf(hash);
    }
  }
  indexed.store(true, std::memory_order_release);
  return &index;
}

absl::StatusOr<std::span<const Key>> SortedKeys::Find(IndexOrder order,
                                                      const KeyRange& range) const {
  ASSIGN_OR_RETURN(const Index* index, IndexOf(order));
  return index->Find(range);
}

std::unique_ptr<Cursor> SortedKeys::OpenCursor(IndexOrder order) const {
  return std::make_unique<SortedKeysCursor>(*this, order);
}

absl::StatusOr<uint64_t> SortedKeys::Count(IndexOrder order, const KeyRange& range) const {
  if (range == KeyRange()) return size(order);
  ASSIGN_OR_RETURN(const std::span<const Key> keys, Find(order, range));
  return keys.size();
}

absl::Status SortedKeys::Contains(IndexOrder order, std::span<const Key> keys,
                                  std::vector<bool>& found) const {
  found.resize(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    const IdStatement entry = FromKey(order, keys[i]);
    found[i] =
        PrimaryOrder(entry) == PrimaryOrder(order) &&
        std::binary_search(entries_.begin(), entries_.end(), ToKey(IndexOrder::kGspo, entry));
  }
  return absl::OkStatus();
}

}  // namespace tercet::source
