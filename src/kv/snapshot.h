// Reading one state of the database.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "kv/family.h"

namespace rocksdb {
class Snapshot;
}

namespace tercet::kv {

struct Instance;

// Reads one family in key order. Its snapshot must outlive it.
class Iterator {
 public:
  struct State;

  explicit Iterator(std::unique_ptr<State> state);
  Iterator(Iterator&&) noexcept;
  Iterator& operator=(Iterator&&) noexcept;
  ~Iterator();

  // Prepares to read the keys from `first` up to, but without, `limit`.
  void Seek(std::string_view first, std::string_view limit);
  // Prepares to read everything. No family has a key that starts with 0xFF.
  void SeekAll() { Seek("", "\xFF"); }
  // Moves to the next key, which after a seek is the first. False at the end and after an error.
  bool Next();

  // These last until the iterator moves.
  std::string_view key() const { return key_; }
  std::string_view value() const;
  absl::Status status() const;

 private:
  std::unique_ptr<State> state_;
  std::string_view key_;
};

// Threads may share one. It keeps the database open.
class Snapshot {
 public:
  // `snapshot` is null if the instance never changes.
  Snapshot(std::shared_ptr<Instance> instance, const rocksdb::Snapshot* snapshot);
  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;
  ~Snapshot();

  absl::StatusOr<std::optional<std::string>> Get(Family family, std::string_view key) const;
  // Calls `found` for each of `keys` that exists, in their order. Sorted keys are the fastest.
  absl::Status MultiGet(
      Family family, std::span<const std::string_view> keys,
      const std::function<void(size_t index, std::string_view value)>& found) const;
  Iterator NewIterator(Family family) const;

  // Roughly how many keys lie from `first` up to `limit`, in the database's latest state.
  uint64_t EstimateKeys(Family family, std::string_view first, std::string_view limit) const;
  // Reads every table file in full.
  absl::Status VerifyChecksums() const;

 private:
  std::shared_ptr<Instance> instance_;
  const rocksdb::Snapshot* snapshot_;
  FamilySet empty_;
};

}  // namespace tercet::kv
