// Pattern lookups on a set of keys.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "source/key_reader.h"

namespace tercet::source {

// Streams the statements that match a pattern: the default graph's, then the named graphs'.
class Matcher {
 public:
  // `keys` must outlive the matcher.
  explicit Matcher(const KeySet& keys) : keys_(&keys) {}

  // Starts on a pattern. Until then there are no matches.
  void Reset(const IdPattern& pattern);
  // Fills the front of `batch`, and all of it unless the matches end.
  absl::StatusOr<size_t> Next(std::span<IdStatement> batch);

 private:
  void Start(const IdPattern& pattern);

  const KeySet* keys_;
  std::array<std::unique_ptr<KeyReader>, kOrderCount> readers_;
  KeyReader* reader_ = nullptr;
  IndexOrder order_ = IndexOrder::kSpo;
  // The pattern to go on with in the named graphs.
  std::optional<IdPattern> then_;
};

absl::StatusOr<uint64_t> CountMatches(const KeySet& keys, const IdPattern& pattern);

}  // namespace tercet::source
