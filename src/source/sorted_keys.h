// A set of keys in arrays, which move to disk when memory is short.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "base/array.h"
#include "source/source.h"

namespace tercet::source {

// Each order is sorted when it is first read.
class SortedKeys final : public KeySet {
 public:
  // `entries` are statements and graph entries as keys of kGspo, sorted and without repeats. The
  // default graph's have an empty first column.
  SortedKeys(base::Array<Key> entries, std::shared_ptr<base::Scratch> scratch);

  std::span<const Key> entries() const { return entries_; }
  // The number of keys in an order.
  size_t size(IndexOrder order) const { return sizes_[static_cast<size_t>(PrimaryOrder(order))]; }
  // All keys of an order, in an array of their own that the set does not keep.
  absl::StatusOr<base::Array<Key>> Sort(IndexOrder order) const;
  // The keys in a range. The view lasts as long as the set.
  absl::StatusOr<std::span<const Key>> Find(IndexOrder order, const KeyRange& range) const;

  std::unique_ptr<Cursor> OpenCursor(IndexOrder order) const override;
  absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const override;
  absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const override {
    return Count(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                        std::vector<bool>& found) const override;

 private:
  base::Array<Key> entries_;
  std::shared_ptr<base::Scratch> scratch_;
  std::array<size_t, kOrderCount> sizes_ = {};
  mutable std::mutex mutex_;
  mutable std::array<std::optional<base::Array<Key>>, kOrderCount> orders_;
};

}  // namespace tercet::source
