#include "base/text_buffer.h"

namespace tercet::base {

void TextBuffer::Clear() {
  if (!moved_.empty()) moved_ = Array<char>();
  tail_.clear();
  status_ = absl::OkStatus();
}

char* TextBuffer::Extend(size_t bytes) {
  if (StaysOnHeap(bytes)) {
    tail_.resize(tail_.size() + bytes);
    return tail_.data() + tail_.size() - bytes;
  }
  if (!Move({})) return nullptr;
  status_ = moved_.Resize(moved_.size() + bytes);
  return status_.ok() ? moved_.end() - bytes : nullptr;
}

bool TextBuffer::Move(std::string_view text) {
  if (!status_.ok()) return false;
  const bool is_first = moved_.empty();
  if (is_first) moved_ = Array<char>(scratch_);
  status_ = moved_.Reserve(tail_.size() + text.size());
  if (!status_.ok()) return false;
  moved_.AppendReserved(tail_);
  moved_.AppendReserved(text);
  tail_.clear();
  if (is_first) tail_.shrink_to_fit();
  return true;
}

}  // namespace tercet::base
