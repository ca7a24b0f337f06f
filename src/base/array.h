// Arrays that can grow large: without copying, and onto disk when memory is short.
#pragma once

#include <absl/status/status.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include "base/file.h"
#include "base/memory.h"
#include "base/status.h"

namespace tercet::base {

// Untyped memory. Large blocks are mapped, so that they go back to the system when freed.
class Pages {
 public:
  // With `scratch`, large blocks are charged to its account, and move into a mapped temporary file
  // once that refuses. Without, the caller answers for the memory.
  explicit Pages(std::shared_ptr<Scratch> scratch = nullptr) : scratch_(std::move(scratch)) {}
  Pages(Pages&& other) noexcept { Swap(other); }
  Pages& operator=(Pages&& other) noexcept {
    Swap(other);
    return *this;
  }
  ~Pages() { Free(); }

  void* data() const { return data_; }
  size_t size() const { return size_; }
  // Keeps the content, but may move it.
  absl::Status Grow(size_t size);

 private:
  bool is_mapped() const;
  absl::Status GrowInMemory(size_t size);
  absl::Status GrowOnDisk(size_t size);
  void MoveTo(void* data, size_t size);
  void Free();
  void Swap(Pages& other) noexcept;

  std::shared_ptr<Scratch> scratch_;
  std::optional<Reservation> reservation_;
  std::optional<File> file_;
  void* data_ = nullptr;
  size_t size_ = 0;
};

// Like a std::vector of plain data, on Pages.
template <typename T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Array() = default;
  explicit Array(std::shared_ptr<Scratch> scratch) : pages_(std::move(scratch)) {}
  Array(Array&& other) noexcept
      : pages_(std::move(other.pages_)), size_(std::exchange(other.size_, 0)) {}
  Array& operator=(Array&& other) noexcept {
    std::swap(pages_, other.pages_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Array() = default;

  T* data() { return static_cast<T*>(pages_.data()); }
  const T* data() const { return static_cast<const T*>(pages_.data()); }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const { return data()[index]; }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }

  // Makes room for `count` more items.
  absl::Status Reserve(size_t count) {
    const size_t needed = (size_ + count) * sizeof(T);
    if (needed <= pages_.size()) [[likely]] {
      return absl::OkStatus();
    }
    return pages_.Grow(std::max(needed, pages_.size() + (pages_.size() / 2)));
  }
  // There must be room.
  void AppendReserved(const T& item) { data()[size_++] = item; }
  void AppendReserved(std::span<const T> items) {
    if (!items.empty()) std::memcpy(end(), items.data(), items.size_bytes());
    size_ += items.size();
  }

  // Here and in Assign, `item` is a copy since growing may move the original.
  absl::Status Append(T item) {
    RETURN_IF_ERROR(Reserve(1));
    AppendReserved(item);
    return absl::OkStatus();
  }
  // New items have no particular value.
  absl::Status Resize(size_t size) {
    if (size > size_) RETURN_IF_ERROR(Reserve(size - size_));
    size_ = size;
    return absl::OkStatus();
  }
  absl::Status Assign(size_t size, T item) {
    RETURN_IF_ERROR(Resize(size));
    std::fill(begin(), end(), item);
    return absl::OkStatus();
  }
  // Drops the items from `size` on, and keeps the memory.
  void Truncate(size_t size) { size_ = size; }

 private:
  Pages pages_;
  size_t size_ = 0;
};

}  // namespace tercet::base
