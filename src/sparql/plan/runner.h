// Opens the nodes of a plan, on one thread.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "sparql/plan/node.h"

namespace tercet::sparql {

// A value for each node that is asked about. Threads may share one.
template <typename T>
class ByNode {
 public:
  T& operator[](const Node& node) {
    const std::lock_guard lock(mutex_);
    return values_[&node];
  }
  const T* Find(const Node& node) const {
    const std::lock_guard lock(mutex_);
    const auto found = values_.find(&node);
    return found == values_.end() ? nullptr : &found->second;
  }

 private:
  mutable std::mutex mutex_;
  std::map<const Node*, T> values_;
};

// The time is that of all threads.
struct NodeProfile {
  std::atomic<uint64_t> rows = 0;
  std::atomic<int64_t> nanoseconds = 0;
};

// It must outlive the operators that it opens.
class PlanRunner final : public Runner {
 public:
  // `profiles` may be null.
  PlanRunner(Context& context, ByNode<NodeProfile>* profiles)
      : context_(context), profiles_(profiles) {}

  Context& context() override { return context_; }
  OperatorPtr Open(const Node& node) override;
  const Batch*& seed(Variable row_number) override { return seeds_[row_number]; }
  JoinState* StateOf(const Node& join) override;
  OperatorPtr OpenInParts(const Node& node, size_t parts) override;
  source::KeyRange PartOf(const ScanSpec& scan) const override {
    return &scan == scan_ ? part_ : source::KeyRange();
  }

 private:
  class Part;

  Context& context_;
  ByNode<NodeProfile>* profiles_;
  std::map<Variable, const Batch*> seeds_;
  // Null while no node can have been opened twice.
  std::shared_ptr<ByNode<JoinState>> joins_;
  // The scan of which it runs one part, if any.
  const ScanSpec* scan_ = nullptr;
  source::KeyRange part_;
};

}  // namespace tercet::sparql
