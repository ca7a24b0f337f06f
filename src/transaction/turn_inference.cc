// How a turn takes inference into its commit.
#include "base/status.h"
#include "transaction/turn.h"

namespace tercet::transaction {
namespace {

constexpr uint64_t kMostWarnedContradictions = 3;

}  // namespace

void Turn::SetInference(const InferenceSettings& settings, uint64_t contradiction_limit,
                        std::function<void(uint64_t)> on_progress) {
  new_inference_ = {settings, contradiction_limit, std::move(on_progress)};
}

bool Turn::infers() const {
  return branch() == kMainBranch && (new_inference_ || latest_->head.inference.is_on());
}

absl::Status Turn::Infer(const source::Change& change,
                         std::shared_ptr<const source::TermTable> terms,
                         std::function<void(uint64_t)> on_progress) {
  if (!engine_.inferrer_) return base::Internal("the store has a profile, but no reasoner");
  InferenceRequest request = {.turn = *this,
                              .change = change,
                              .terms = std::move(terms),
                              .contradiction_limit = kMostWarnedContradictions + 1,
                              .on_progress = std::move(on_progress)};
  if (new_inference_) {
    request.settings = new_inference_->settings;
    request.contradiction_limit = new_inference_->contradiction_limit;
    request.on_progress = new_inference_->on_progress;
  }
  ASSIGN_OR_RETURN(derivation_, engine_.inferrer_(request));
  return absl::OkStatus();
}

absl::Status Turn::WriteInferences(kv::ChangeSet& changes, Head& head) {
  std::optional<Derivation> derivation = std::exchange(derivation_, std::nullopt);
  if (!derivation) return base::Internal("a commit to main has left out its inferences");
  head.inference = derivation->record;
  contradictions_ = std::move(derivation->contradictions);
  const bool is_small = changes.size() == kv::ChangeSet::Size::kSmall;
  RETURN_IF_ERROR(derivation->write(changes, is_small ? 1 : engine_.config().threads));
  return stop_.stop_requested() ? base::Cancelled("cancelled; the store is as it was")
                                : absl::OkStatus();
}

std::vector<Contradiction> Turn::TakeContradictions() { return std::exchange(contradictions_, {}); }

void Turn::WarnOfContradictions() {
  uint64_t warned = 0;
  for (const Contradiction& contradiction : TakeContradictions()) {
    if (warned++ == kMostWarnedContradictions) {
      engine_.Warn(
          base::FailedPrecondition("there are more contradictions; tercet reason lists them"));
      break;
    }
    std::string triples;
    for (const Statement& triple : contradiction.triples) {
      triples += ' ' + base::Excerpt(triple.ToString(), 600);
    }
    engine_.Warn(base::FailedPrecondition("these contradict each other ({}):{}", contradiction.rule,
                                          triples));
  }
}

}  // namespace tercet::transaction
