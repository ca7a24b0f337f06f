// Which terms of the dictionary are in use.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <stop_token>

#include "base/array.h"
#include "source/source.h"
#include "transaction/engine.h"

namespace tercet::compaction {

// One bit for each sequence number below a limit. Main's keys and the history together hold every
// term that a kept version uses.
class TermMarks {
 public:
  static absl::StatusOr<TermMarks> Create(std::shared_ptr<base::Scratch> scratch,
                                          uint64_t sequence_limit);

  // Marks the terms of all statements and graph names.
  absl::Status AddKeys(const source::KeySet& keys, const std::stop_token& stop);
  // Marks those of every kept commit's stored change, and of the rules of inference.
  absl::Status AddHistory(const transaction::Version& version, const std::stop_token& stop);
  // Those of the rules alone. An inferred triple has no other terms than these and main's.
  absl::Status AddVocabulary(const transaction::Version& version, const std::stop_token& stop);
  // Those of the commits after `commit` alone, among them a change that is not stored.
  absl::Status AddCommitsAfter(uint64_t commit, const transaction::Version& version,
                               const std::stop_token& stop);

  // Terms from the limit on are too new to be judged, and count as marked.
  bool Has(uint64_t sequence) const {
    return sequence >= limit_ || (words_[sequence / 64] >> (sequence % 64) & 1) != 0;
  }
  uint64_t limit() const { return limit_; }
  // The number of marks below the limit.
  uint64_t count() const { return count_; }

 private:
  TermMarks(std::shared_ptr<base::Scratch> scratch, uint64_t limit)
      : words_(std::move(scratch)), limit_(limit) {}

  void Mark(TermId id);
  absl::Status AddCommits(uint64_t after, bool with_implied, const transaction::Version& version,
                          const std::stop_token& stop);

  base::Array<uint64_t> words_;
  uint64_t limit_;
  uint64_t count_ = 0;
};

}  // namespace tercet::compaction
