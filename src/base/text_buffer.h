// The text of one batch, which is short as a rule but has no bound.
#pragma once

#include <absl/status/status.h>

#include <memory>
#include <string>
#include <string_view>

#include "base/array.h"
#include "base/memory.h"

namespace tercet::base {

// Short text is on the heap, where it costs least. Longer text moves to an Array, and so is charged
// to the account or goes to disk. A failure is remembered, which keeps checks out of the loops that
// write; text is lost then. Any change ends the pointers that it gave out.
class TextBuffer {
 public:
  static constexpr size_t kMostHeapBytes = 2 * kMiB;

  // Without `scratch` all text stays on the heap, and the caller answers for it.
  explicit TextBuffer(std::shared_ptr<Scratch> scratch = nullptr) : scratch_(std::move(scratch)) {}

  const char* data() const { return moved_.empty() ? tail_.data() : moved_.data(); }
  size_t size() const { return moved_.size() + tail_.size(); }
  // The part of its size that no account knows of.
  size_t heap_bytes() const { return tail_.size(); }
  const absl::Status& status() const { return status_; }

  // False after a failure.
  bool Append(std::string_view text) {
    if (!StaysOnHeap(text.size())) [[unlikely]] {
      return Move(text);
    }
    tail_ += text;
    return true;
  }
  // Appends so many bytes for the caller to fill. Null after a failure.
  char* Extend(size_t bytes);
  // Like Append, for text that `write` appends to the std::string that it is given.
  template <typename Write>
  bool AppendWith(const Write& write) {
    write(tail_);
    return StaysOnHeap(0) || Move({});
  }
  // Also forgets a failure, and gives back what long text took.
  void Clear();

 private:
  bool StaysOnHeap(size_t more_bytes) const {
    return (moved_.empty() && tail_.size() + more_bytes <= kMostHeapBytes) || scratch_ == nullptr;
  }
  // Moves the tail to the array, and then appends `text` there.
  bool Move(std::string_view text);

  std::shared_ptr<Scratch> scratch_;
  // Between calls, one of these two is empty.
  Array<char> moved_;
  std::string tail_;
  absl::Status status_;
};

}  // namespace tercet::base
