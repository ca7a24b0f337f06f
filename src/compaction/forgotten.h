// The record of which commits are forgotten. With it the log is read without wading through the
// markers of deleted keys, and a lost record can be told from a forgotten one.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kv/snapshot.h"
#include "transaction/records.h"

namespace tercet::compaction {

using transaction::kForgottenKey;

// The commits from `first` up to, but without, `limit`.
struct Gap {
  uint64_t first = 0;
  uint64_t limit = 0;
};

// `gaps` ascend and do not overlap.
std::string EncodeGaps(std::span<const Gap> gaps);
// `last` is the store's latest commit.
absl::StatusOr<std::vector<Gap>> ReadGaps(const kv::Snapshot& snapshot, uint64_t last);

}  // namespace tercet::compaction
