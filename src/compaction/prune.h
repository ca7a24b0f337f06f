// Forgets old versions.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <stop_token>

#include "transaction/turn.h"

namespace tercet::compaction {

struct PruneOptions {
  // See ChooseKept. At least 1.
  uint64_t keep = 1;
  // Whether it runs by itself after a commit. Then it keeps the dense file's commit, its write is
  // not synced, and the head record gets the next date even if nothing is forgotten.
  bool routine = false;
  std::stop_token stop = {};
};

// Returns the number of commits forgotten. It is one atomic write.
absl::StatusOr<uint64_t> Prune(transaction::Turn& turn, const PruneOptions& options);

// Makes the engine's commits prune now and then, if Config::keep_versions asks for it.
void InstallUpkeep(transaction::Engine& engine);

}  // namespace tercet::compaction
