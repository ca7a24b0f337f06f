// How inference joins a commit. The reasoner is in a later layer, and the store supplies it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "kv/change_set.h"
#include "source/change.h"
#include "tercet/inference.h"
#include "transaction/records.h"

namespace tercet::transaction {

class Turn;

struct InferenceRequest {
  const Turn& turn;
  // To main's head.
  source::Change change;
  // Of the store and of the change.
  std::shared_ptr<const source::TermTable> terms;
  // If they are set, everything is inferred anew.
  std::optional<InferenceSettings> settings = {};
  uint64_t contradiction_limit = 0;
  std::function<void(uint64_t triples)> on_progress = {};
};

// What a change does to the inferences.
struct Derivation {
  InferenceRecord record;
  // Those that `write` puts or deletes.
  uint64_t keys = 0;
  std::function<absl::Status(kv::ChangeSet&, size_t threads)> write = {};
  // At least those that the change brings, up to the limit.
  std::vector<Contradiction> contradictions = {};
};

using Inferrer = std::function<absl::StatusOr<Derivation>(const InferenceRequest&)>;

}  // namespace tercet::transaction
