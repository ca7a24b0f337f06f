// The records in the metadata family. docs/storage-format.md describes their bytes.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "history/history.h"
#include "index/derived_keys.h"
#include "index/stored_keys.h"
#include "tercet/inference.h"
#include "tercet/term.h"

namespace tercet::transaction {

// See compaction/forgotten.h. It sorts before the keys that a Turn writes.
inline constexpr std::string_view kForgottenKey = "forgotten";
inline constexpr std::string_view kHeadKey = "head";
inline constexpr std::string_view kPrefixesKey = "prefixes";

// The dense file through which main is read. It has every term of the dictionary below its
// catalog's sequence limit, and no other.
struct DenseRecord {
  // That of its header, or 0 if there is no file.
  uint64_t identity = 0;
  // The commit of the trunk that it holds. It must be kept as long as the record names it. Without
  // a file it is 0, unless a file went with this forgotten commit and is to be rebuilt.
  uint64_t commit = 0;
  // The entries that main's later commits have added and removed. Without a file, those that one
  // would take in.
  uint64_t changes = 0;
};

struct InferenceRecord {
  InferenceSettings settings;
  // The triples of each index::DerivedPart.
  std::array<uint64_t, index::kDerivedPartCount> counts = {};
  // Random, and new whenever the rules' IDs, lists or groups may have changed. Caches go by it.
  uint64_t token = 0;

  bool is_on() const { return settings.profile != InferenceProfile::kNone; }
  // The triples in the family `derived`.
  uint64_t derived() const { return counts[0]; }
};

// The state of the store after its latest write.
struct Head {
  history::State history;
  // When the latest commit was made, in microseconds since 1970.
  uint64_t time_us = 0;
  // With the setting keep_versions, old versions are next forgotten after this commit.
  uint64_t next_prune = 0;
  // Of main's head.
  index::Counts counts;
  uint64_t terms = 0;
  // No term has a sequence number from this one on.
  uint64_t sequence_limit = 0;
  // Rises whenever terms are removed.
  uint64_t term_epoch = 0;
  bool nfc = true;
  DenseRecord dense;
  InferenceRecord inference;
};

std::string EncodeRecord(const Head& head);
std::string EncodeRecord(const Prefixes& prefixes);

absl::StatusOr<Head> DecodeHead(std::string_view record);
absl::StatusOr<Prefixes> DecodePrefixes(std::string_view record);

}  // namespace tercet::transaction
