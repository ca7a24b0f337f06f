#include "base/array.h"

#include <sys/mman.h>

#include <cerrno>
#include <cstdlib>

namespace tercet::base {
namespace {

constexpr size_t kSmallestMappedBytes = 128 * kKiB;
constexpr size_t kSmallestHugePagedBytes = 4 * kMiB;

absl::Status CannotAllocate(size_t size) {
  return SystemError(errno, fmt::format("cannot allocate {} bytes", size));
}

void* Remap(void* data, size_t old_size, size_t size) {
#ifdef TERCET_THREAD_SANITIZER
  // It does not see mremap, and would take the last user of the new addresses for a racing thread.
  void* place = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (place == MAP_FAILED) return place;
  return mremap(data, old_size, size, MREMAP_MAYMOVE | MREMAP_FIXED, place);
#else
  return mremap(data, old_size, size, MREMAP_MAYMOVE);
#endif
}

}  // namespace

bool Pages::is_mapped() const { return size_ >= kSmallestMappedBytes; }

absl::Status Pages::Grow(size_t size) {
  if (size <= size_) return absl::OkStatus();
  if (size < kSmallestMappedBytes) {
    void* data = std::realloc(data_, size);
    if (data == nullptr) return CannotAllocate(size);
    data_ = data;
    size_ = size;
    return absl::OkStatus();
  }
  if (scratch_ == nullptr) return GrowInMemory(size);
  if (!reservation_) reservation_.emplace(scratch_->memory);
  // An array can do without memory, so it leaves half of what there is to work that cannot.
  if (!file_ && size - size_ <= scratch_->memory.AvailableBytes() / 2 &&
      reservation_->TryResize(size)) {
    return GrowInMemory(size);
  }
  RETURN_IF_ERROR(GrowOnDisk(size));
  reservation_->Release();
  return absl::OkStatus();
}

absl::Status Pages::GrowInMemory(size_t size) {
  const bool was_mapped = is_mapped();
  void* data =
      was_mapped ? Remap(data_, size_, size)
                 : mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) return CannotAllocate(size);
  if (size >= kSmallestHugePagedBytes) madvise(data, size, MADV_HUGEPAGE);
  if (was_mapped) data_ = nullptr;
  MoveTo(data, size);
  return absl::OkStatus();
}

absl::Status Pages::GrowOnDisk(size_t size) {
  File created;
  if (!file_) {
    ASSIGN_OR_RETURN(created, File::CreateTemporary(scratch_->directory));
  }
  const File& file = file_ ? *file_ : created;
  // Writing to a mapped hole on a full disk would raise SIGBUS.
  RETURN_IF_ERROR(file.Allocate(size));
  void* data = file_
                   ? Remap(data_, size_, size)
                   : mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file.descriptor(), 0);
  if (data == MAP_FAILED) return CannotAllocate(size);
  if (file_) {
    data_ = nullptr;
  } else {
    file_ = std::move(created);
  }
  MoveTo(data, size);
  return absl::OkStatus();
}

void Pages::MoveTo(void* data, size_t size) {
  if (data_ != nullptr) std::memcpy(data, data_, size_);
  Free();
  data_ = data;
  size_ = size;
}

void Pages::Free() {
  if (data_ == nullptr) return;
  if (is_mapped()) {
    munmap(data_, size_);
  } else {
    std::free(data_);
  }
}

void Pages::Swap(Pages& other) noexcept {
  std::swap(scratch_, other.scratch_);
  std::swap(reservation_, other.reservation_);
  std::swap(file_, other.file_);
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
}

}  // namespace tercet::base
