// Runs a plan, and shows how that went.
#include <fmt/core.h>

#include <optional>

#include "base/status.h"
#include "sparql/plan/planner.h"
#include "sparql/plan/runner.h"

namespace tercet::sparql {
namespace {

class PlanExecution final : public Execution {
 public:
  PlanExecution(std::shared_ptr<const Plan> plan, source::Source source,
                std::shared_ptr<base::Scratch> scratch, Limits limits, bool profile)
      : plan_(std::move(plan)),
        context_(std::move(source), std::move(scratch), std::move(limits), plan_->base_iri),
        memory_(context_),
        profiling_(profile) {}

  absl::Status Start() {
    RETURN_IF_ERROR(
        memory_.Require(plan_->batch_bytes, "a query with so many patterns and variables"));
    for (const Term& term : plan_->local_terms)
      RETURN_IF_ERROR(context_.terms().AddAbsent(term).status());
    root_ = runner_.emplace(context_, profiling_ ? &profiles_ : nullptr).Open(*plan_->root);
    return absl::OkStatus();
  }

  absl::StatusOr<Batch*> Next() override {
    if (root_ == nullptr) return last_;
    last_ = root_->Next();
    if (!last_.ok() || *last_ == nullptr) {
      root_.reset();
      runner_.reset();
      memory_.Release();
    }
    return last_;
  }

  Context& context() override { return context_; }

  std::string Explain() const override {
    std::string text =
        profiling_ ? fmt::format("{:>12} {:>12} {:>10}  operator\n", "estimated", "rows", "ms")
                   : fmt::format("{:>12}  operator\n", "estimated");
    Describe(*plan_->root, 0, text);
    return text;
  }

 private:
  void Describe(const Node& node, size_t depth, std::string& text) const {
    const double estimate = node.size.rows();
    text += estimate < 1e12 ? fmt::format("{:12.0f}", estimate) : fmt::format("{:12.1e}", estimate);
    if (const NodeProfile* profile = profiles_.Find(node)) {
      text += fmt::format(" {:12} {:10.3f}", profile->rows.load(),
                          static_cast<double>(profile->nanoseconds) / 1e6);
    } else if (profiling_) {
      text += fmt::format(" {:>12} {:>10}", "-", "-");
    }
    text += fmt::format("  {:{}}{}\n", "", 2 * depth, node.label);
    for (const NodePtr& child : node.children) {
      if (child->role != Node::Role::kUnit || node.children.size() > 1)
        Describe(*child, depth + 1, text);
    }
  }

  std::shared_ptr<const Plan> plan_;
  Context context_;
  MemoryClaim memory_;
  bool profiling_;
  ByNode<NodeProfile> profiles_;
  std::optional<PlanRunner> runner_;
  OperatorPtr root_;
  absl::StatusOr<Batch*> last_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Execution>> Execution::Start(std::shared_ptr<const Plan> plan,
                                                            source::Source source,
                                                            std::shared_ptr<base::Scratch> scratch,
                                                            Limits limits, bool profile) {
  auto execution = std::make_unique<PlanExecution>(std::move(plan), std::move(source),
                                                   std::move(scratch), std::move(limits), profile);
  RETURN_IF_ERROR(execution->Start());
  return execution;
}

uint64_t PlanBytes(const Plan& plan) { return plan.bytes; }

}  // namespace tercet::sparql
