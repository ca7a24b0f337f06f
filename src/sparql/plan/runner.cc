#include "sparql/plan/runner.h"

#include <chrono>

#include "base/status.h"
#include "sparql/exec/exchange.h"

namespace tercet::sparql {
namespace {

// Stands above every operator, so that no loop over batches can outrun the limits. It also frees
// the operator's memory at its end.
class Watched final : public Operator {
 public:
  Watched(OperatorPtr watched, const Context& context, NodeProfile* profile)
      : watched_(std::move(watched)), context_(context), profile_(profile) {}

  absl::StatusOr<Batch*> Next() override {
    if (watched_ == nullptr) return nullptr;
    RETURN_IF_ERROR(context_.CheckLimits());
    const Clock::time_point start = profile_ != nullptr ? Clock::now() : Clock::time_point();
    absl::StatusOr<Batch*> batch = watched_->Next();
    if (batch.ok() && *batch == nullptr) watched_.reset();
    if (profile_ != nullptr) Note(start, batch.ok() && *batch != nullptr ? (*batch)->size : 0);
    return batch;
  }

  absl::StatusOr<uint64_t> Count() override {
    RETURN_IF_ERROR(context_.CheckLimits());
    const Clock::time_point start = profile_ != nullptr ? Clock::now() : Clock::time_point();
    absl::StatusOr<uint64_t> count = std::exchange(watched_, nullptr)->Count();
    if (profile_ != nullptr) Note(start, count.value_or(0));
    return count;
  }

 private:
  using Clock = std::chrono::steady_clock;

  void Note(Clock::time_point start, uint64_t rows) {
    profile_->nanoseconds += std::chrono::nanoseconds(Clock::now() - start).count();
    profile_->rows += rows;
  }

  OperatorPtr watched_;
  const Context& context_;
  NodeProfile* profile_;
};

}  // namespace

// A pipeline on one part of its scan, with the runner that it needs.
class PlanRunner::Part final : public Operator {
 public:
  Part(const Node& node, const source::KeyRange& part, Context& context,
       ByNode<NodeProfile>* profiles, std::shared_ptr<ByNode<JoinState>> joins)
      : runner_(context, profiles) {
    runner_.joins_ = std::move(joins);
    runner_.scan_ = node.scan.get();
    runner_.part_ = part;
    pipeline_ = runner_.Open(node);
  }

  absl::StatusOr<Batch*> Next() override { return pipeline_->Next(); }
  absl::StatusOr<uint64_t> Count() override { return pipeline_->Count(); }

 private:
  PlanRunner runner_;
  OperatorPtr pipeline_;
};

OperatorPtr PlanRunner::Open(const Node& node) {
  OperatorPtr opened =
      node.open ? node.open(node, *this) : node.open_on(Open(*node.children[0]), node, *this);
  return std::make_unique<Watched>(std::move(opened), context_,
                                   profiles_ != nullptr ? &(*profiles_)[node] : nullptr);
}

// On one thread, only the right sides of seeded joins are opened more than once.
JoinState* PlanRunner::StateOf(const Node& join) {
  if (joins_ == nullptr && !seeds_.empty()) joins_ = std::make_shared<ByNode<JoinState>>();
  return joins_ == nullptr ? nullptr : &(*joins_)[join];
}

OperatorPtr PlanRunner::OpenInParts(const Node& node, size_t parts) {
  // A seeded join would start threads for each batch.
  if (context_.threads() < 2 || !seeds_.empty()) return Open(node);
  absl::StatusOr<std::vector<source::KeyRange>> ranges =
      SplitScan(*node.scan, parts, context_.keys());
  // The scan meets the cause of an error again, if it matters.
  if (!ranges.ok() || ranges->size() < 2) return Open(node);
  parts = ranges->size();
  auto open = [&node, ranges = *std::move(ranges), profiles = profiles_,
               joins = std::make_shared<ByNode<JoinState>>()](size_t part, Context& context) {
    return std::make_unique<Part>(node, ranges[part], context, profiles, joins);
  };
  return NewExchange(parts, std::move(open), context_);
}

}  // namespace tercet::sparql
