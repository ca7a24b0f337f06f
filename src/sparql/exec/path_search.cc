#include "sparql/exec/path_search.h"

#include <algorithm>

#include "sparql/exec/path_shape.h"

namespace tercet::sparql {
namespace {

constexpr size_t kMostPathEndsRemembered = size_t{1} << 22;

}  // namespace

PathSearch::PathSearch(const PathSpec& spec, bool backwards, PathWorkspace& workspace)
    : path_(spec.path),
      backwards_(backwards),
      is_repetition_(IsRepetition(path_)),
      outside_matches_(
          MatchesOutsideGraph(path_, !spec.subject.is_variable, !spec.object.is_variable)),
      must_check_start_(AllowsLengthZero(path_) && (!is_repetition_ || outside_matches_ != 1)),
      workspace_(workspace),
      claim_(workspace.context()) {}

absl::Status PathSearch::Start(TermId graph, TermId start, TermId goal, bool is_node) {
  if (walker_ == nullptr) {
    ASSIGN_OR_RETURN(walker_, PathWalker::Create(path_, backwards_, workspace_));
  }
  if (graph != graph_ || start != start_) {
    graph_ = graph;
    start_ = start;
    walk_ = Walk::kOther;
    if (must_check_start_ && !is_node) {
      ASSIGN_OR_RETURN(is_node, workspace_.HasNode(graph, start));
    }
    is_outside_graph_ = must_check_start_ && !is_node;
  }
  goal_ = goal;
  if (is_outside_graph_) {
    mode_ = Mode::kCounted;
    count_ = goal.empty() || goal == start ? outside_matches_ : 0;
    goal_ = start;
  } else if (goal.empty()) {
    mode_ = Mode::kRemembered;
    replayed_ = 0;
    if (walk_ != Walk::kRemembered) StartWalker({});
  } else if (is_repetition_) {
    mode_ = Mode::kCounted;
    ASSIGN_OR_RETURN(const bool reaches, Reaches(goal));
    count_ = reaches ? 1 : 0;
  } else {
    mode_ = Mode::kAimed;
    StartWalker(goal);
  }
  return absl::OkStatus();
}

void PathSearch::StartWalker(TermId goal) {
  walker_->Start(graph_, {&start_, 1}, goal);
  walk_ = goal.empty() ? Walk::kRemembered : Walk::kOther;
  remembered_.Truncate(0);
}

// Walks no further than it must, and goes on from there for the next goal.
absl::StatusOr<bool> PathSearch::Reaches(TermId goal) {
  if (walk_ == Walk::kOther) StartWalker({});
  skipped_.resize(kBatchRows);
  while (!walker_->HasFound(goal)) {
    walk_ = Walk::kForgotten;
    ASSIGN_OR_RETURN(const size_t size, walker_->Next(skipped_));
    if (size == 0) return false;
  }
  return true;
}

absl::StatusOr<size_t> PathSearch::NextRemembered(std::span<TermId> ends) {
  if (replayed_ < remembered_.size()) {
    const size_t size = std::min(ends.size(), remembered_.size() - replayed_);
    std::copy_n(&remembered_[replayed_], size, ends.begin());
    replayed_ += size;
    return size;
  }
  ASSIGN_OR_RETURN(const size_t size, walker_->Next(ends));
  if (walk_ != Walk::kRemembered) return size;
  const size_t total = remembered_.size() + size;
  if (total > kMostPathEndsRemembered || !claim_.Request(total * sizeof(TermId))) {
    walk_ = Walk::kForgotten;
    remembered_ = {};
    claim_.Release();
    return size;
  }
  RETURN_IF_ERROR(remembered_.Reserve(size));
  remembered_.AppendReserved(ends.first(size));
  replayed_ = total;
  return size;
}

absl::StatusOr<size_t> PathSearch::Next(std::span<TermId> ends) {
  if (mode_ == Mode::kRemembered) return NextRemembered(ends);
  if (mode_ == Mode::kAimed) return walker_->Next(ends);
  const size_t size = std::min<uint64_t>(count_, ends.size());
  std::ranges::fill(ends.first(size), goal_);
  count_ -= size;
  return size;
}

}  // namespace tercet::sparql
