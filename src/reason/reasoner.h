// Inference for one open store: its part in commits, and what readers ask of it.
#pragma once

#include <memory>
#include <mutex>

#include "reason/outcome.h"
#include "transaction/turn.h"

namespace tercet::reason {

// The terms that the dictionary must have before a profile is turned on. Some are empty.
std::span<const Term> VocabularyOf(InferenceProfile profile);

// Whether the inferences of `version`, whose main is `asserted`, are those that follow from it.
absl::StatusOr<bool> AreInferencesRight(const transaction::Version& version,
                                        const source::Source& asserted,
                                        std::shared_ptr<base::Scratch> scratch,
                                        const std::stop_token& stop);

// Threads may share one. It must outlive what it returns.
class Reasoner {
 public:
  explicit Reasoner(const transaction::Engine& engine) : engine_(engine) {}

  // See transaction::Inferrer.
  absl::StatusOr<transaction::Derivation> Infer(const transaction::InferenceRequest& request) const;

  // The rest are for a version whose profile is on.
  // Main's head with its inferences.
  SharedKeys KeysOf(const transaction::Version& version) const;
  // The same after a change that is not committed.
  absl::StatusOr<SharedKeys> KeysAfter(const transaction::InferenceRequest& request) const;

  absl::StatusOr<std::vector<Contradiction>> Contradictions(const transaction::Version& version,
                                                            uint64_t limit,
                                                            const sparql::Limits& limits) const;
  // See reason::Explain.
  absl::StatusOr<std::vector<ProofStep>> Why(const transaction::Version& version,
                                             const Triple& triple,
                                             const sparql::Limits& limits) const;

 private:
  // The latest of its kind, with the token of the record that it belongs to.
  template <typename T>
  struct Cached {
    std::mutex mutex;
    uint64_t token = 0;
    T value;
  };

  Job JobOf(const transaction::InferenceRequest& request) const;
  absl::StatusOr<Groups> GroupsOf(const Inferences& inferences) const;
  absl::StatusOr<SharedProgram> ProgramOf(const Inferences& inferences, const SharedKeys& premises,
                                          const Job& job) const;
  // The inferences after the request, and how they came about.
  absl::StatusOr<std::pair<Inferences, Outcome>> Follow(
      const transaction::InferenceRequest& request, const Job& job) const;
  SharedKeys Over(SharedKeys asserted, const Inferences& inferences) const;

  const transaction::Engine& engine_;
  mutable Cached<Groups> groups_;
  mutable Cached<SharedProgram> program_;
};

}  // namespace tercet::reason
