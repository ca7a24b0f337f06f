#include "index/stored_keys.h"

#include <algorithm>
#include <limits>

#include "base/status.h"
#include "index/key_coding.h"

namespace tercet::index {
namespace {

// RocksDB estimates in whole blocks, so ranges up to about a block's worth are counted instead.
constexpr uint64_t kMostKeysCountedForEstimate = 300;

class EmptyCursor final : public source::Cursor {
 public:
  void Seek(const source::KeyRange& /*range*/) override {}
  absl::StatusOr<size_t> Next(const source::Columns& /*columns*/, size_t /*capacity*/) override {
    return 0;
  }
};

class StoredCursor final : public source::Cursor {
 public:
  StoredCursor(const kv::Snapshot& snapshot, IndexOrder order)
      : iterator_(snapshot.NewIterator(FamilyOf(order))), width_(source::LayoutOf(order).width) {}

  void Seek(const source::KeyRange& range) override {
    iterator_.Seek(EncodedKey(range.first, width_).view(),
                   EncodedKey::After(range.last, width_).view());
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    for (size_t row = 0; row < capacity; ++row) {
      if (!iterator_.Next()) {
        RETURN_IF_ERROR(iterator_.status());
        return row;
      }
      const std::string_view key = iterator_.key();
      if (key.size() != width_ * sizeof(TermId)) [[unlikely]] {
        return base::DataLoss("an index holds a malformed key; run tercet check");
      }
      for (size_t column = 0; column < width_; ++column) {
        if (columns[column] == nullptr) continue;
        columns[column][row] = TermId(base::LoadBigEndian(&key[column * sizeof(TermId)]));
      }
    }
    return capacity;
  }

 private:
  kv::Iterator iterator_;
  size_t width_;
};

}  // namespace

std::unique_ptr<source::Cursor> StoredKeys::OpenCursor(IndexOrder order) const {
  if (counts_.of(order) == 0) return std::make_unique<EmptyCursor>();
  return std::make_unique<StoredCursor>(*snapshot_, order);
}

absl::StatusOr<uint64_t> StoredKeys::Count(IndexOrder order, const source::KeyRange& range) const {
  if (range == source::KeyRange()) return counts_.of(order);
  return source::CountByScan(*this, order, range, std::numeric_limits<uint64_t>::max());
}

absl::StatusOr<uint64_t> StoredKeys::Estimate(IndexOrder order,
                                              const source::KeyRange& range) const {
  if (range == source::KeyRange()) return counts_.of(order);
  ASSIGN_OR_RETURN(const uint64_t counted,
                   source::CountByScan(*this, order, range, kMostKeysCountedForEstimate));
  if (counted < kMostKeysCountedForEstimate) return counted;
  const size_t width = source::LayoutOf(order).width;
  const uint64_t guess =
      snapshot_->EstimateKeys(FamilyOf(order), EncodedKey(range.first, width).view(),
                              EncodedKey::After(range.last, width).view());
  return std::max(counted, std::min(guess, counts_.of(order)));
}

absl::Status StoredKeys::Contains(IndexOrder order, std::span<const source::Key> keys,
                                  std::vector<bool>& found) const {
  found.assign(keys.size(), false);
  if (counts_.of(order) == 0) return absl::OkStatus();
  std::vector<EncodedKey> encoded(keys.size());
  std::vector<std::string_view> views(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    encoded[i] = EncodedKey(keys[i], source::LayoutOf(order).width);
    views[i] = encoded[i].view();
  }
  return snapshot_->MultiGet(FamilyOf(order), views,
                             [&](size_t i, std::string_view /*value*/) { found[i] = true; });
}

}  // namespace tercet::index
