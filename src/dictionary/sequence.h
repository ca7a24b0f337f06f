// The counter that numbers the dictionary's terms.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <algorithm>
#include <cstdint>

#include "kv/database.h"

namespace tercet::dictionary {

// Never gives a number twice, even across a crash: numbers are reserved on disk before they are
// given out. Only the store's current writer may use it.
class Sequence {
 public:
  static constexpr uint64_t kFirst = 1;
  static constexpr uint64_t kReservationStep = 1000;

  // Where the last reservation ends. DataLoss if that is below `used_limit`, the number up to which
  // terms may have been numbered.
  static absl::StatusOr<uint64_t> ReadReserved(const kv::Snapshot& snapshot, uint64_t used_limit);
  // Resumes there. `database` must outlive the sequence.
  static absl::StatusOr<Sequence> Resume(const kv::Database& database, const kv::Snapshot& snapshot,
                                         uint64_t used_limit);

  // For a store whose commits alone record the counter. Numbers that were not committed may be
  // given again by another process.
  static Sequence InMemory(uint64_t next) { return {nullptr, std::max(next, kFirst)}; }

  // The number that will be given next.
  uint64_t next() const { return next_; }
  // Makes sure that `count` more numbers can be taken without another write.
  absl::Status Reserve(uint64_t count);
  // Uses up `count` numbers, from next() on.
  absl::Status Take(uint64_t count);
  // Gives back what is reserved but unused, so that the next run starts exactly here.
  absl::Status Close();

 private:
  Sequence(const kv::Database* database, uint64_t next)
      : database_(database), next_(next), reserved_(next) {}
  absl::Status Record(uint64_t reserved, bool sync);

  const kv::Database* database_;
  uint64_t next_;
  uint64_t reserved_;
};

}  // namespace tercet::dictionary
