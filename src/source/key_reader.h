// Reads a cursor one key at a time.
#pragma once

#include <absl/status/status.h>

#include <memory>
#include <vector>

#include "source/source.h"

namespace tercet::source {

// For code that wants rows. It reads a few keys after a seek and more as it goes on, so that
// neither a lookup nor a scan wastes work.
class KeyReader {
 public:
  KeyReader(const KeySet& keys, IndexOrder order, size_t largest_batch = 512);

  void Seek(const KeyRange& range);
  // The current key, or null at the end of the range and after an error.
  const Key* Peek() {
    if (at_ == keys_.size() && !Refill()) return nullptr;
    return &keys_[at_];
  }
  // There must be a current key.
  void Skip() { ++at_; }
  // Skips the keys before `key` if that takes one more batch at most. Otherwise it skips some of
  // them and returns false: then a seek is cheaper.
  bool SkipNearTo(const Key& key);
  const absl::Status& status() const { return status_; }

 private:
  bool Refill();

  std::unique_ptr<Cursor> cursor_;
  size_t width_;
  size_t largest_batch_;
  std::vector<TermId> columns_;
  std::vector<Key> keys_;
  size_t at_ = 0;
  size_t next_batch_ = 0;  // 0 once the range has ended.
  absl::Status status_;
};

// Writes `key` as row `row` of `columns`.
inline void PutKey(const Key& key, const Columns& columns, size_t row) {
  for (size_t column = 0; column < kMaxKeyWidth; ++column) {
    if (columns[column] != nullptr) columns[column][row] = key[column];
  }
}

}  // namespace tercet::source
