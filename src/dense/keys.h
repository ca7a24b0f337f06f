// The statements and graph names of a dense file.
#pragma once

#include <array>

#include "dense/block_index.h"
#include "source/source.h"

namespace tercet::dense {

// Counts are exact and take two searches.
class Keys final : public source::KeySet {
 public:
  explicit Keys(std::array<BlockIndex, source::kOrderCount> orders) : orders_(std::move(orders)) {}

  const BlockIndex& index(IndexOrder order) const { return orders_[static_cast<size_t>(order)]; }

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override;
  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override;
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    return Count(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override;
  bool IsFast() const override { return true; }
  absl::StatusOr<std::vector<source::Key>> Sample(IndexOrder order, const source::KeyRange& range,
                                                  size_t count) const override;

 private:
  std::array<BlockIndex, source::kOrderCount> orders_;
};

}  // namespace tercet::dense
