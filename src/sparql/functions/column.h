// The columns that the parts of an expression pass to each other.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "sparql/runtime/batch.h"

namespace tercet::sparql {

// Some rows of a batch, ascending.
using RowSpan = std::span<const uint32_t>;

// The first `count` rows.
inline RowSpan FirstRows(size_t count) {
  static constexpr std::array<uint32_t, kBatchRows> kRows = [] {
    std::array<uint32_t, kBatchRows> rows = {};
    for (uint32_t row = 0; row < rows.size(); ++row) rows[row] = row;
    return rows;
  }();
  return {kRows.data(), count};
}

// An item for each row of a batch, or one that stands for all rows.
template <typename T>
class ColumnView {
 public:
  static ColumnView PerRow(const T* items) { return ColumnView(items, ~uint32_t{0}); }
  static ColumnView Uniform(const T* item) { return ColumnView(item, 0); }

  bool is_uniform() const { return mask_ == 0; }
  const T& operator[](uint32_t row) const { return items_[row & mask_]; }

 private:
  ColumnView(const T* items, uint32_t mask) : items_(items), mask_(mask) {}

  const T* items_;
  uint32_t mask_;
};

using IdColumn = ColumnView<TermId>;

// Lends room for the items of one batch. An expression needs as many at once as it is deep.
template <typename T>
class ColumnPool {
  using Room = std::unique_ptr<std::array<T, kBatchRows>>;

 public:
  // Its items have no particular value at first.
  class Lease {
   public:
    Lease(ColumnPool& pool, Room room) : pool_(&pool), room_(std::move(room)) {}
    Lease(Lease&&) noexcept = default;
    ~Lease() {
      if (room_ != nullptr) pool_->idle_.push_back(std::move(room_));
    }

    T* data() const { return room_->data(); }
    T& operator[](size_t index) const { return (*room_)[index]; }
    std::span<const T> first(size_t count) const { return {data(), count}; }

   private:
    ColumnPool* pool_;
    Room room_;
  };

  Lease Take() {
    if (idle_.empty()) {
      bytes_ += sizeof(T) * kBatchRows;
      return Lease(*this, std::make_unique<std::array<T, kBatchRows>>());
    }
    Lease lease(*this, std::move(idle_.back()));
    idle_.pop_back();
    return lease;
  }
  // The memory of all that it has made.
  uint64_t bytes() const { return bytes_; }

 private:
  std::vector<Room> idle_;
  uint64_t bytes_ = 0;
};

}  // namespace tercet::sparql
