// Writing keys of one order.
#pragma once

#include <memory>

#include "index/key_coding.h"
#include "kv/change_set.h"

namespace tercet::index {

// Keys must come strictly ascending. See kv::ChangeSet::NewWriter.
class KeyWriter {
 public:
  KeyWriter(kv::ChangeSet& changes, IndexOrder order)
      : writer_(changes.NewWriter(FamilyOf(order))), width_(source::LayoutOf(order).width) {}

  absl::Status Add(const source::Key& key) {
    return writer_->Put(EncodedKey(key, width_).view(), {});
  }
  absl::Status Remove(const source::Key& key) {
    return writer_->Delete(EncodedKey(key, width_).view());
  }
  absl::Status Finish() { return writer_->Finish(); }

 private:
  std::unique_ptr<kv::SortedWriter> writer_;
  size_t width_;
};

}  // namespace tercet::index
