// The dense file of a load's commit: what the store has, merged with the load's sorted runs.
#pragma once

#include <memory>
#include <optional>

#include "dense/writer.h"
#include "load/numbering.h"
#include "source/key_reader.h"

namespace tercet::load {

// Whether a load of so many entries is worth rewriting the whole file.
bool WantsDenseFile(const transaction::Turn& turn, uint64_t entries);

absl::Status WriteDenseTerms(Job& job, const Numbering& numbering, dense::Writer& writer);

// The keys of one order from `first` up to, but without, `limit`.
class DensePart {
 public:
  DensePart(dense::Writer& writer, const source::KeySet& stored, IndexOrder order,
            const source::Key& first, const std::optional<source::Key>& limit);

  // Takes the load's keys, ascending and without repeats. Returns whether the store lacks the key.
  bool Add(const source::Key& key) {
    const source::Key* stored = stored_.Peek();
    for (; stored != nullptr && *stored < key; stored = stored_.Peek()) {
      part_->Add(*stored);
      stored_.Skip();
    }
    if (stored != nullptr && *stored == key) return false;
    part_->Add(key);
    return true;
  }
  absl::Status Finish();

 private:
  dense::Writer& writer_;
  IndexOrder order_;
  std::optional<source::Key> limit_;
  source::KeyReader stored_;
  std::unique_ptr<dense::KeyPartWriter> part_;
};

}  // namespace tercet::load
