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

namespace tercet::kv {

// Reads one family in key order. Its snapshot must outlive it.
class Iterator {
 public:
  // What each kind of database supplies.
  class Reader {
   public:
    virtual ~Reader() = default;

    virtual void Seek(std::string_view first, std::string_view limit) = 0;
    // The next key. Its data is null at the end and after an error.
    virtual std::string_view Next() = 0;
    virtual std::string_view value() const = 0;
    virtual absl::Status status() const = 0;
  };

  explicit Iterator(std::unique_ptr<Reader> reader) : reader_(std::move(reader)) {}

  // Prepares to read the keys from `first` up to, but without, `limit`.
  void Seek(std::string_view first, std::string_view limit) { reader_->Seek(first, limit); }
  // Prepares to read everything. No family has a key that starts with 0xFF.
  void SeekAll() { Seek("", "\xFF"); }
  // Moves to the next key, which after a seek is the first. False at the end and after an error.
  bool Next() {
    key_ = reader_->Next();
    return key_.data() != nullptr;
  }

  // These last until the iterator moves.
  std::string_view key() const { return key_; }
  std::string_view value() const { return reader_->value(); }
  absl::Status status() const { return reader_->status(); }

 private:
  std::unique_ptr<Reader> reader_;
  std::string_view key_;
};

// Threads may share one. It keeps the database open.
class Snapshot {
 public:
  using Visitor = std::function<void(size_t index, std::string_view value)>;

  virtual ~Snapshot() = default;

  absl::StatusOr<std::optional<std::string>> Get(Family family, std::string_view key) const;
  // Calls `found` for each of `keys` that exists, in their order. Sorted keys are the fastest.
  virtual absl::Status MultiGet(Family family, std::span<const std::string_view> keys,
                                const Visitor& found) const = 0;
  virtual Iterator NewIterator(Family family) const = 0;

  // Roughly how many keys lie from `first` up to `limit`, perhaps in the database's latest state.
  virtual uint64_t EstimateKeys(Family family, std::string_view first,
                                std::string_view limit) const = 0;
  // Reads all that is stored.
  virtual absl::Status VerifyChecksums() const = 0;
};

}  // namespace tercet::kv
