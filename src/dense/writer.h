// Writes a dense file.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <stop_token>

#include "base/file.h"
#include "dense/format.h"
#include "dense/part.h"
#include "dense/term_writer.h"

namespace tercet::dense {

// Gathers parts, which threads may make at once, and then puts them together. Until then they are
// in a temporary file, so writing needs twice the file's size on disk.
class Writer {
 public:
  static absl::StatusOr<std::unique_ptr<Writer>> Create(std::shared_ptr<base::Scratch> scratch);

  std::unique_ptr<KeyPartWriter> NewKeyPart(IndexOrder order) const;
  std::unique_ptr<TermWriter> NewTermPart() const;
  // These finish a part. A failure is remembered, and reported by WriteTo. The parts of an order
  // may come in any sequence, but their ranges must not overlap.
  void Add(IndexOrder order, KeyPartWriter& keys);
  // There is one part of terms, whose sequence numbers are below `sequence_limit`.
  void Add(TermWriter& terms, uint64_t sequence_limit);

  // Adds all keys of `keys`, and the terms of `terms` whose sequence number `keep` accepts, or all
  // if it is empty. `keep` is called from one thread, with ascending numbers.
  absl::Status Copy(const source::KeySet& keys, const source::Dictionary& terms,
                    uint64_t sequence_limit, const std::function<bool(uint64_t)>& keep,
                    size_t threads, const std::stop_token& stop);

  // Writes the file, with an empty tail, into the empty `file`. It does not sync.
  absl::StatusOr<Header> WriteTo(const base::File& file, Catalog catalog);

 private:
  void Add(Table table, absl::StatusOr<Part> part);

  std::shared_ptr<PartStore> store_;
  std::mutex mutex_;
  std::map<Table, std::vector<Part>> tables_;
  uint64_t sequence_limit_ = 0;
  absl::Status status_;
};

}  // namespace tercet::dense
