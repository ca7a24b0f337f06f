#include "base/memory.h"

#include <malloc.h>

#include <algorithm>
#include <utility>

namespace tercet::base {

void MemoryAccount::SetLender(Lender* lender) {
  const std::lock_guard lock(mutex_);
  lender_ = lender;
  FitCachesWhileLocked();
}

void MemoryAccount::SetGuest(Guest* guest, uint64_t wanted_bytes) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(guest_, guest) != guest) guest_bytes_ = 0;
  guest_wanted_bytes_ = wanted_bytes;
  FitCachesWhileLocked();
}

void MemoryAccount::FitCachesWhileLocked() {
  if (guest_ != nullptr) {
    // In whole MiB, so that small reservations do not keep resizing it.
    const uint64_t bytes = std::min(guest_wanted_bytes_, AvailableWhileLocked() / 2 / kMiB * kMiB);
    if (std::exchange(guest_bytes_, bytes) != bytes) guest_->FitInto(bytes);
  }
  if (lender_ != nullptr) lender_->FitInto(limit_bytes_ - taken_bytes_ - guest_bytes_);
}

uint64_t MemoryAccount::AvailableWhileLocked() const {
  const uint64_t used = taken_bytes_ + (lender_ != nullptr ? lender_->PinnedBytes() : 0);
  return limit_bytes_ - std::min(used, limit_bytes_);
}

uint64_t MemoryAccount::AvailableBytes() const {
  const std::lock_guard lock(mutex_);
  return AvailableWhileLocked();
}

uint64_t MemoryAccount::TakenBytes() const {
  const std::lock_guard lock(mutex_);
  return taken_bytes_;
}

bool MemoryAccount::TryTake(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (bytes > AvailableWhileLocked()) return false;
  taken_bytes_ += bytes;
  FitCachesWhileLocked();
  return true;
}

void MemoryAccount::Give(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  taken_bytes_ -= bytes;
  FitCachesWhileLocked();
}

Reservation::Reservation(Reservation&& other) noexcept
    : account_(other.account_), bytes_(std::exchange(other.bytes_, 0)) {}

Reservation& Reservation::operator=(Reservation&& other) noexcept {
  std::swap(account_, other.account_);
  std::swap(bytes_, other.bytes_);
  return *this;
}

bool Reservation::TryResize(uint64_t bytes) {
  if (bytes > bytes_ && !account_->TryTake(bytes - bytes_)) return false;
  if (bytes < bytes_) account_->Give(bytes_ - bytes);
  bytes_ = bytes;
  return true;
}

void Reservation::Release() {
  if (bytes_ > 0) account_->Give(std::exchange(bytes_, 0));
}

void TrimHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace tercet::base
