// Inference: the triples that follow from a store's ontology, and why.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "tercet/term.h"

namespace tercet {

// These numbers are stored. Later releases may add profiles.
enum class InferenceProfile : uint8_t { kNone = 0, kRdfs = 1, kOwl2Rl = 2 };

// The profile of a name: "none", "rdfs" or "owl2rl".
absl::StatusOr<InferenceProfile> ProfileFromName(std::string_view name);
std::string_view ProfileName(InferenceProfile profile);

struct InferenceSettings {
  InferenceProfile profile = InferenceProfile::kNone;
  // Whether the premises are the statements of all graphs, or only those of the default graph.
  // Inferred triples show in the default graph either way.
  bool all_graphs = false;

  friend bool operator==(const InferenceSettings&, const InferenceSettings&) = default;
};

// Triples that cannot all be true. Here and in a ProofStep, a triple may be one that RDF does not
// allow, such as one whose subject is a literal.
struct Contradiction {
  // Its name in the specification, such as "cax-dw".
  std::string rule;
  std::vector<Statement> triples;
};

struct ContradictionOptions {
  // The most to list.
  uint64_t limit = 100;
  // Past it, the search gives DeadlineExceeded.
  std::optional<std::chrono::nanoseconds> timeout = {};
  std::stop_token stop = {};
};

struct ProofOptions {
  // Past it, the search gives DeadlineExceeded.
  std::optional<std::chrono::nanoseconds> timeout = {};
  std::stop_token stop = {};
};

struct ReasonOptions {
  InferenceSettings settings = {};
  // The most contradictions to list.
  uint64_t contradiction_limit = 100;
  // Hears how many triples have been inferred so far. It is called by one thread at a time.
  std::function<void(uint64_t triples)> on_progress = {};
  // A request to stop ends the work with Cancelled and leaves the store as it was.
  std::stop_token stop = {};
};

struct ReasonReport {
  uint64_t derived_statements = 0;
  // They do not stop inference.
  std::vector<Contradiction> contradictions;
  std::chrono::nanoseconds duration = {};
};

struct ProofStep {
  // If it is asserted in a named graph alone, it has one such graph.
  Statement triple;
  // The rule that gives it. Empty if it is asserted.
  std::string rule = {};
  // The places of earlier steps.
  std::vector<size_t> premises = {};
};

}  // namespace tercet
