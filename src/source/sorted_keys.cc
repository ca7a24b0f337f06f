#include "source/sorted_keys.h"

#include <algorithm>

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

absl::StatusOr<std::span<const Key>> SortedKeys::Find(IndexOrder order,
                                                      const KeyRange& range) const {
  std::optional<base::Array<Key>>& keys = orders_[static_cast<size_t>(order)];
  std::span<const Key> all;
  {
    const std::lock_guard lock(mutex_);
    if (!keys) {
      ASSIGN_OR_RETURN(keys, Sort(order));
    }
    all = *keys;
  }
  const auto begin = std::lower_bound(all.begin(), all.end(), range.first);
  return std::span(begin, std::upper_bound(begin, all.end(), range.last));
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
