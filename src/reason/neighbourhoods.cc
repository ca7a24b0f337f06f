#include "reason/neighbourhoods.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "source/key_reader.h"

namespace tercet::reason {
namespace {

constexpr size_t kMostNeighbours = 64;
// About 4 MiB. An entry costs as much as this many of its keys.
constexpr size_t kMostRememberedKeys = 160'000;
constexpr size_t kKeysPerEntry = 5;
constexpr uint64_t kLargeRange = uint64_t{1} << 40;

// Null if there are too many.
using Neighbours = std::shared_ptr<const std::vector<Triple>>;

class Neighbourhoods final : public source::KeySet {
 public:
  explicit Neighbourhoods(SharedKeys stored) : stored_(std::move(stored)) {}

  const KeySet& stored() const { return *stored_; }

  // All keys that share the fewest first columns with the range.
  absl::StatusOr<Neighbours> Around(IndexOrder order, const source::KeyRange& range) const {
    const size_t pinned = PinnedColumns(range);
    for (size_t columns = 1; columns <= pinned; ++columns) {
      ASSIGN_OR_RETURN(Neighbours found,
                       Fetch(order, source::KeyRange::WithPrefix(range.first, columns)));
      if (found != nullptr) return found;
    }
    return Neighbours();
  }

  static std::span<const Triple> Within(const std::vector<Triple>& keys,
                                        const source::KeyRange& range) {
    const auto begin = std::lower_bound(keys.begin(), keys.end(), Triple::Of(range.first));
    return {begin, std::upper_bound(begin, keys.end(), Triple::Of(range.last))};
  }

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override;

  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    return stored_->Count(order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    ASSIGN_OR_RETURN(const Neighbours around, Around(order, range));
    return around ? Within(*around, range).size() : kLargeRange;
  }
  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    found.resize(keys.size());
    for (size_t i = 0; i < keys.size(); ++i) {
      ASSIGN_OR_RETURN(const uint64_t count,
                       Estimate(order, source::KeyRange::WithPrefix(keys[i], 3)));
      found[i] = count > 0;
    }
    return absl::OkStatus();
  }
  bool IsFast() const override { return true; }

 private:
  absl::StatusOr<Neighbours> Fetch(IndexOrder order, const source::KeyRange& range) const {
    auto& known = known_[static_cast<size_t>(order)];
    if (const auto found = known.find(Triple::Of(range.first)); found != known.end()) {
      return found->second;
    }
    std::unique_ptr<source::Cursor>& cursor = cursors_[static_cast<size_t>(order)];
    if (cursor == nullptr) cursor = stored_->OpenCursor(order);
    cursor->Seek(range);
    ASSIGN_OR_RETURN(
        const size_t count,
        cursor->Next({ids_[0].data(), ids_[1].data(), ids_[2].data()}, kMostNeighbours + 1));
    std::shared_ptr<std::vector<Triple>> keys;
    if (count <= kMostNeighbours) {
      keys = std::make_shared<std::vector<Triple>>(count);
      for (size_t i = 0; i < count; ++i) (*keys)[i] = {{ids_[0][i], ids_[1][i], ids_[2][i]}};
    }
    remembered_ += kKeysPerEntry + (keys ? count : 0);
    if (remembered_ > kMostRememberedKeys) {
      for (auto& some : known_) some.clear();
      remembered_ = 0;
    }
    return known[Triple::Of(range.first)] = std::move(keys);
  }

  const SharedKeys stored_;
  mutable std::array<absl::flat_hash_map<Triple, Neighbours, TripleHash>, 3> known_;
  mutable std::array<std::unique_ptr<source::Cursor>, 3> cursors_;
  mutable std::array<std::array<TermId, kMostNeighbours + 1>, 3> ids_;
  mutable size_t remembered_ = 0;
};

class NeighbourCursor final : public source::Cursor {
 public:
  NeighbourCursor(const Neighbourhoods& keys, IndexOrder order) : keys_(keys), order_(order) {}

  void Seek(const source::KeyRange& range) override {
    around_ = keys_.Around(order_, range);
    if (!around_.ok()) return;
    if (*around_ != nullptr) {
      rest_ = Neighbourhoods::Within(**around_, range);
      return;
    }
    if (stored_ == nullptr) stored_ = keys_.stored().OpenCursor(order_);
    stored_->Seek(range);
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    if (!around_.ok()) return around_.status();
    if (*around_ == nullptr) return stored_->Next(columns, capacity);
    const size_t count = std::min(capacity, rest_.size());
    for (size_t row = 0; row < count; ++row) source::PutKey(rest_[row].key(), columns, row);
    rest_ = rest_.subspan(count);
    return count;
  }

 private:
  const Neighbourhoods& keys_;
  IndexOrder order_;
  absl::StatusOr<Neighbours> around_ = Neighbours();
  std::span<const Triple> rest_;
  std::unique_ptr<source::Cursor> stored_;
};

std::unique_ptr<source::Cursor> Neighbourhoods::OpenCursor(IndexOrder order) const {
  return std::make_unique<NeighbourCursor>(*this, order);
}

}  // namespace

SharedKeys RememberNeighbourhoods(SharedKeys stored) {
  return std::make_shared<const Neighbourhoods>(std::move(stored));
}

}  // namespace tercet::reason
