// The one account on which a store's loads, transactions, queries and caches draw.
#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>

namespace tercet::base {

inline constexpr uint64_t kKiB = uint64_t{1} << 10;
inline constexpr uint64_t kMiB = uint64_t{1} << 20;

// A holder of caches, which uses whatever nobody has reserved and gives it up on demand.
class Lender {
 public:
  virtual ~Lender() = default;

  // What it cannot give up at present.
  virtual uint64_t PinnedBytes() const = 0;
  // Shrinks, or grows back, to `bytes` in all. It must not call the account.
  virtual void FitInto(uint64_t bytes) = 0;
};

// A cache beside the lender's, which asks for room as it fills and gives it up on demand.
class Guest {
 public:
  virtual ~Guest() = default;

  // From now on it holds at most `bytes`. It must not call the account.
  virtual void FitInto(uint64_t bytes) = 0;
};

// Threads may share an account.
class MemoryAccount {
 public:
  explicit MemoryAccount(uint64_t limit_bytes) : limit_bytes_(limit_bytes) {}

  // There is one lender at most. Null removes it.
  void SetLender(Lender* lender);
  // There is one guest at most. It gets `wanted_bytes` of the lender's room, but never more than
  // half of what is available, and that room counts as available still. Null removes it.
  void SetGuest(Guest* guest, uint64_t wanted_bytes);

  uint64_t limit_bytes() const { return limit_bytes_; }
  // What could be taken now.
  uint64_t AvailableBytes() const;
  uint64_t TakenBytes() const;
  bool TryTake(uint64_t bytes);
  void Give(uint64_t bytes);

 private:
  uint64_t AvailableWhileLocked() const;
  void FitCachesWhileLocked();

  const uint64_t limit_bytes_;
  mutable std::mutex mutex_;
  uint64_t taken_bytes_ = 0;
  Lender* lender_ = nullptr;
  Guest* guest_ = nullptr;
  uint64_t guest_wanted_bytes_ = 0;
  uint64_t guest_bytes_ = 0;
};

// Bytes taken from an account until the object goes. The account must outlive it.
class Reservation {
 public:
  explicit Reservation(MemoryAccount& account) : account_(&account) {}
  Reservation(Reservation&& other) noexcept;
  Reservation& operator=(Reservation&& other) noexcept;
  ~Reservation() { Release(); }

  uint64_t bytes() const { return bytes_; }
  // Returns false, and stays as it is, if the account cannot cover `bytes`.
  [[nodiscard]] bool TryResize(uint64_t bytes);
  void Release();

 private:
  MemoryAccount* account_;
  uint64_t bytes_ = 0;
};

// Room for work in progress: memory while the account allows it, and then a folder on disk.
struct Scratch {
  Scratch(uint64_t limit_bytes, std::filesystem::path directory)
      : memory(limit_bytes), directory(std::move(directory)) {}

  MemoryAccount memory;
  const std::filesystem::path directory;
};

// Hands memory that the allocator holds idle back to the system.
void TrimHeap();

}  // namespace tercet::base
