// What the public handles hold.
#pragma once

#include <memory>

#include "tercet/snapshot.h"
#include "transaction/draft.h"
#include "transaction/engine.h"

namespace tercet::store {

// Members are destroyed last to first, so in the others the store outlives what was made from it.
struct StoreState {
  std::unique_ptr<transaction::Engine> engine;
};

struct SnapshotState {
  std::shared_ptr<const StoreState> store;
  source::Source source;
  uint64_t commit = 0;
};

struct TransactionState {
  std::shared_ptr<const StoreState> store;
  transaction::Draft draft;
};

struct SnapshotAccess {
  static Snapshot Make(SnapshotState state) {
    return Snapshot(std::make_shared<const SnapshotState>(std::move(state)));
  }
  static const SnapshotState& State(const Snapshot& snapshot) { return *snapshot.state_; }
};

}  // namespace tercet::store
