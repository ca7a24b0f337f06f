#include "source/key_reader.h"

#include <algorithm>

namespace tercet::source {
namespace {

constexpr size_t kFirstReaderBatch = 4;

}  // namespace

KeyReader::KeyReader(const KeySet& keys, IndexOrder order, size_t largest_batch)
    : cursor_(keys.OpenCursor(order)),
      width_(LayoutOf(order).width),
      largest_batch_(largest_batch) {}

void KeyReader::Seek(const KeyRange& range) {
  cursor_->Seek(range);
  keys_.clear();
  at_ = 0;
  next_batch_ = kFirstReaderBatch;
}

bool KeyReader::SkipNearTo(const Key& key) {
  if (at_ == keys_.size() || keys_.back() < key) {
    at_ = keys_.size();
    if (!Refill()) return true;
    if (keys_.back() < key) return false;
  }
  while (keys_[at_] < key) ++at_;
  return true;
}

bool KeyReader::Refill() {
  const size_t capacity = next_batch_;
  if (capacity == 0) return false;
  if (columns_.size() < capacity * width_) columns_.resize(capacity * width_);
  Columns columns = {};
  for (size_t column = 0; column < width_; ++column) columns[column] = &columns_[column * capacity];
  const absl::StatusOr<size_t> count = cursor_->Next(columns, capacity);
  if (!count.ok()) status_ = count.status();
  keys_.resize(count.value_or(0));
  for (size_t column = 0; column < width_; ++column) {
    for (size_t row = 0; row < keys_.size(); ++row) keys_[row][column] = columns[column][row];
  }
  at_ = 0;
  next_batch_ = keys_.size() < capacity ? 0 : std::min(capacity * 8, largest_batch_);
  return !keys_.empty();
}

}  // namespace tercet::source
