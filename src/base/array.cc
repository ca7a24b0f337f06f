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
      was_mapped ? mremap(data_, size_, size, MREMAP_MAYMOVE)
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
                   ? mremap(data_, size_, size, MREMAP_MAYMOVE)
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
