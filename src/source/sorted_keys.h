// A set of keys in arrays, which move to disk when memory is short.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <span>

#include "base/array.h"
#include "base/hash.h"
#include "source/source.h"

namespace tercet::source {

// Each order is sorted when it is first read.
class SortedKeys final : public KeySet {
 public:
  // The keys of one order, with a filter that answers most lookups that find nothing.
  class Index {
   public:
    std::span<const Key> Find(const KeyRange& range) const {
      if (!MayHave(range)) return {};
      return Search(range);
    }

   private:
    friend class SortedKeys;

    // The filter has the first one, two and three columns of each key.
    static constexpr size_t kFilteredColumns = 3;

    static uint64_t AddToHash(uint64_t hash, TermId id) { return base::Mix(hash + id.bits()); }
    static uint64_t BitsOf(uint64_t hash) {
      return uint64_t{1} << (hash >> 58) | uint64_t{1} << (hash >> 52 & 63);
    }
    bool MayHave(const KeyRange& range) const {
      if (range.first[0] != range.last[0]) return true;
      uint64_t hash = AddToHash(0, range.first[0]);
      for (size_t i = 1; i < kFilteredColumns && range.first[i] == range.last[i]; ++i) {
        hash = AddToHash(hash, range.first[i]);
      }
      return (~filter_[hash & (filter_.size() - 1)] & BitsOf(hash)) == 0;
    }
    std::span<const Key> Search(const KeyRange& range) const;

    base::Array<Key> keys_;
    base::Array<uint64_t> filter_;
  };

  // `entries` are statements and graph entries as keys of kGspo, sorted and without repeats. The
  // default graph's have an empty first column.
  SortedKeys(base::Array<Key> entries, std::shared_ptr<base::Scratch> scratch);

  std::span<const Key> entries() const { return entries_; }
  // The number of keys in an order.
  size_t size(IndexOrder order) const { return sizes_[static_cast<size_t>(PrimaryOrder(order))]; }
  // All keys of an order, in an array of their own that the set does not keep.
  absl::StatusOr<base::Array<Key>> Sort(IndexOrder order) const;
  // These two last as long as the set.
  absl::StatusOr<const Index*> IndexOf(IndexOrder order) const;
  absl::StatusOr<std::span<const Key>> Find(IndexOrder order, const KeyRange& range) const;

  std::unique_ptr<Cursor> OpenCursor(IndexOrder order) const override;
  absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const override;
  absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const override {
    return Count(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                        std::vector<bool>& found) const override;
  bool IsFast() const override { return true; }

 private:
  base::Array<Key> entries_;
  std::shared_ptr<base::Scratch> scratch_;
  std::array<size_t, kOrderCount> sizes_ = {};
  mutable std::mutex mutex_;
  mutable std::array<Index, kOrderCount> indexes_;
  mutable std::array<std::atomic<bool>, kOrderCount> indexed_ = {};
};

}  // namespace tercet::source
