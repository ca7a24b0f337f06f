// Writes that are gathered, and then applied together.
#pragma once

#include <absl/status/status.h>

#include <memory>
#include <string_view>

#include "kv/family.h"

namespace tercet::kv {

// Takes changes to one family, with keys strictly ascending.
class SortedWriter {
 public:
  virtual ~SortedWriter() = default;

  virtual absl::Status Put(std::string_view key, std::string_view value) = 0;
  virtual absl::Status Delete(std::string_view key) = 0;
  // Hands the changes to the set.
  virtual absl::Status Finish() = 0;
};

// Threads may each fill a writer at once. Dropping a set that was not applied leaves no trace.
class ChangeSet {
 public:
  enum class Size : uint8_t {
    kSmall,  // Held in memory, and written through the log.
    kLarge,  // Built as table files, which the database takes in.
  };

  virtual ~ChangeSet() = default;

  // The writers of a small set take turns, so more threads gain nothing there.
  virtual Size size() const = 0;
  // The key ranges of one family's writers must not overlap. The set must outlive them.
  virtual std::unique_ptr<SortedWriter> NewWriter(Family family) = 0;

  // Writes all of the set or none. A large set is always synced. Unknown means that it may have
  // been written. Hold a snapshot across the call: without one, table files get no sequence number
  // of their own, and show in part through snapshots that are taken meanwhile.
  virtual absl::Status Apply(bool sync) = 0;
};

}  // namespace tercet::kv
