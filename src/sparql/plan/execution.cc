// Runs a plan, and shows how that went.
#include <fmt/core.h>

#include <chrono>
#include <map>

#include "base/status.h"
#include "sparql/plan/node.h"
#include "sparql/plan/planner.h"

namespace tercet::sparql {
namespace {

struct NodeProfile {
  uint64_t rows = 0;
  std::chrono::nanoseconds time = {};
};

// Stands above every operator, so that no loop over batches can outrun the limits. It also frees
// the operator's memory at its end.
class Watched final : public Operator {
 public:
  Watched(OperatorPtr watched, const Context& context, NodeProfile* profile)
      : watched_(std::move(watched)), context_(context), profile_(profile) {}

  absl::StatusOr<Batch*> Next() override {
    if (watched_ == nullptr) return nullptr;
    RETURN_IF_ERROR(context_.CheckLimits());
    const auto start = profile_ != nullptr ? std::chrono::steady_clock::now()
                                           : std::chrono::steady_clock::time_point();
    absl::StatusOr<Batch*> batch = watched_->Next();
    if (batch.ok() && *batch == nullptr) watched_.reset();
    if (profile_ != nullptr) {
      profile_->time += std::chrono::steady_clock::now() - start;
      if (batch.ok() && *batch != nullptr) profile_->rows += (*batch)->size;
    }
    return batch;
  }

 private:
  OperatorPtr watched_;
  const Context& context_;
  NodeProfile* profile_;
};

class PlanExecution final : public Execution, Runner {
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
    root_ = Open(*plan_->root);
    return absl::OkStatus();
  }

  absl::StatusOr<Batch*> Next() override {
    if (root_ == nullptr) return last_;
    last_ = root_->Next();
    if (!last_.ok() || *last_ == nullptr) {
      root_.reset();
      tables_.clear();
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
  OperatorPtr Open(const Node& node) override {
    return std::make_unique<Watched>(node.open(node, *this), context_,
                                     profiling_ ? &profiles_[&node] : nullptr);
  }

  const Batch*& seed(Variable row_number) override { return seeds_[row_number]; }

  // Only the right sides of seeded joins are opened more than once.
  std::shared_ptr<const JoinTable>* kept_table(const Node& join) override {
    return seeds_.empty() ? nullptr : &tables_[&join];
  }

  void Describe(const Node& node, size_t depth, std::string& text) const {
    const double estimate = node.size.rows();
    text += estimate < 1e12 ? fmt::format("{:12.0f}", estimate) : fmt::format("{:12.1e}", estimate);
    if (const auto profile = profiles_.find(&node); profile != profiles_.end()) {
      text += fmt::format(" {:12} {:10.3f}", profile->second.rows,
                          std::chrono::duration<double, std::milli>(profile->second.time).count());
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
  std::map<const Node*, NodeProfile> profiles_;
  std::map<Variable, const Batch*> seeds_;
  std::map<const Node*, std::shared_ptr<const JoinTable>> tables_;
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
