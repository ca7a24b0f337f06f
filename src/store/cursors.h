// What the public cursors hold.
#pragma once

#include <memory>
#include <vector>

#include "source/matcher.h"
#include "store/state.h"

namespace tercet::store {

class IdCursorState {
 public:
  explicit IdCursorState(std::shared_ptr<const SnapshotState> snapshot)
      : snapshot_(std::move(snapshot)), matcher_(*snapshot_->source.keys) {}

  const source::Source& source() const { return snapshot_->source; }
  source::Matcher& matcher() { return matcher_; }

 private:
  std::shared_ptr<const SnapshotState> snapshot_;
  source::Matcher matcher_;
};

// Reads IDs and decodes them in batches, which start small and grow while their text stays short.
class StatementCursorState : public IdCursorState {
 public:
  explicit StatementCursorState(const std::shared_ptr<const SnapshotState>& snapshot)
      : IdCursorState(snapshot), terms_(snapshot->store->engine->scratch()) {}

  absl::StatusOr<const Statement*> Next();

 private:
  absl::Status Refill();

  std::vector<IdStatement> batch_;
  source::TermList terms_;  // Four for each statement read.
  size_t next_term_ = 0;
  Statement current_;
  absl::Status status_;
};

}  // namespace tercet::store
