// A run of a table's blocks, written to a temporary file until the dense file is put together.
#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <memory>
#include <span>
#include <string>

#include "base/array.h"
#include "base/spill.h"
#include "dense/column.h"
#include "source/source.h"

namespace tercet::dense {

struct Part {
  struct Block {
    std::array<uint64_t, source::kMaxKeyWidth> first = {};
    uint64_t bytes = 0;
    uint64_t rows = 0;
    uint64_t checksum = 0;
  };

  // The blocks' bytes, in stretches.
  std::vector<base::SpillRange> data;
  base::Array<Block> blocks;
};

// A temporary file that the parts of one dense file share, so that their number is not bound by
// that of open files. Threads may share one.
class PartStore {
 public:
  static absl::StatusOr<std::shared_ptr<PartStore>> Create(std::shared_ptr<base::Scratch> scratch);

  const std::shared_ptr<base::Scratch>& scratch() const { return scratch_; }
  absl::StatusOr<base::SpillRange> Append(std::string_view bytes);

 private:
  std::shared_ptr<base::Scratch> scratch_;
  std::shared_ptr<const base::File> file_;
  std::atomic<uint64_t> end_ = 0;
};

// A failure is remembered and reported by Finish, which keeps checks out of the loops that write.
class PartWriter {
 public:
  explicit PartWriter(std::shared_ptr<PartStore> store)
      : store_(std::move(store)), part_{.blocks = base::Array<Part::Block>(store_->scratch())} {}

  // `block` has its first key and rows set.
  void Add(Part::Block block, std::string_view bytes);
  absl::StatusOr<Part> Finish();

 private:
  void Store(std::string_view bytes);

  std::shared_ptr<PartStore> store_;
  Part part_;
  std::string buffer_;
  absl::Status status_;
};

// Takes keys strictly ascending.
class KeyPartWriter {
 public:
  KeyPartWriter(std::shared_ptr<PartStore> store, size_t width)
      : part_(std::move(store)), width_(width) {}

  void Add(const source::Key& key) {
    for (size_t column = 0; column < source::kMaxKeyWidth; ++column) {
      values_[column][rows_] = key[column];
    }
    if (++rows_ == kKeysPerBlock) EndBlock();
  }
  // Adds the keys that `cursor` has left, or `most` of them. Returns their number.
  absl::StatusOr<uint64_t> AddFrom(source::Cursor& cursor, uint64_t most);
  absl::StatusOr<Part> Finish();

 private:
  void EndBlock();

  PartWriter part_;
  size_t width_;
  size_t rows_ = 0;
  std::array<std::array<TermId, kKeysPerBlock>, source::kMaxKeyWidth> values_;
  std::array<ColumnEncoder, source::kMaxKeyWidth> encoders_;
  std::string block_;
};

}  // namespace tercet::dense
