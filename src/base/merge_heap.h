// The core of a merge of many sorted streams.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace tercet::base {

// Keeps the stream with the least current item on top. `Less` compares two streams by that item.
template <typename Stream, typename Less>
class MergeHeap {
 public:
  // Each stream must be on an item, and outlive the heap.
  explicit MergeHeap(std::vector<Stream*> streams, Less less = {})
      : heap_(std::move(streams)), less_(std::move(less)) {
    for (size_t at = heap_.size() / 2; at-- > 0;) Sink(at);
  }

  bool empty() const { return heap_.empty(); }
  Stream& top() const { return *heap_.front(); }

  // Call after advancing the top stream; `has_item` is false if that ended it.
  void Restore(bool has_item) {
    if (!has_item) {
      heap_.front() = heap_.back();
      heap_.pop_back();
    }
    if (heap_.size() > 1) Sink(0);
  }

 private:
  void Sink(size_t at) {
    Stream* const stream = heap_[at];
    for (size_t child = (2 * at) + 1; child < heap_.size(); child = (2 * at) + 1) {
      if (child + 1 < heap_.size() && less_(*heap_[child + 1], *heap_[child])) ++child;
      if (!less_(*heap_[child], *stream)) break;
      heap_[at] = heap_[child];
      at = child;
    }
    heap_[at] = stream;
  }

  std::vector<Stream*> heap_;
  Less less_;
};

}  // namespace tercet::base
