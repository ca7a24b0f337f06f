#include "sparql/exec/path_walker.h"

#include <algorithm>

#include "sparql/exec/row_table.h"

namespace tercet::sparql {
namespace {

using PathWalkerPtr = std::unique_ptr<PathWalker>;

class StepWalker final : public PathWalker {
 public:
  StepWalker(PathStep step, PathWorkspace& workspace)
      : step_(std::move(step)), workspace_(workspace) {}

  void Start(TermId graph, std::span<const TermId> starts, TermId goal) override {
    graph_ = graph;
    starts_ = starts;
    goal_ = goal;
    scan_.Stop();
  }

  absl::StatusOr<size_t> Next(std::span<TermId> ends) override {
    size_t size = 0;
    while (size < ends.size()) {
      if (scan_.done()) {
        if (starts_.empty()) break;
        scan_.Start(step_, graph_, starts_.front(), goal_);
        starts_ = starts_.subspan(1);
      }
      ASSIGN_OR_RETURN(const PathEdges edges, scan_.Read(workspace_, ends.size() - size));
      std::copy_n(edges.to, edges.size, &ends[size]);
      size += edges.size;
      // Each read seeks, which is not worth it for the last few places.
      if (size > ends.size() / 2) break;
    }
    return size;
  }

  void Forget() override {}

 private:
  const PathStep step_;
  PathWorkspace& workspace_;
  TermId graph_;
  std::span<const TermId> starts_;
  TermId goal_;
  PathEdgeScan scan_;
};

class AlternativeWalker final : public PathWalker {
 public:
  explicit AlternativeWalker(std::vector<PathWalkerPtr> parts) : parts_(std::move(parts)) {}

  void Start(TermId graph, std::span<const TermId> starts, TermId goal) override {
    for (const PathWalkerPtr& part : parts_) part->Start(graph, starts, goal);
    at_ = 0;
  }

  absl::StatusOr<size_t> Next(std::span<TermId> ends) override {
    for (; at_ < parts_.size(); ++at_) {
      ASSIGN_OR_RETURN(const size_t size, parts_[at_]->Next(ends));
      if (size > 0) return size;
    }
    return 0;
  }

  void Forget() override {
    for (const PathWalkerPtr& part : parts_) part->Forget();
  }

 private:
  std::vector<PathWalkerPtr> parts_;
  size_t at_ = 0;
};

// Hands each batch of one part's ends to the next part, depth first.
class SequenceWalker final : public PathWalker {
 public:
  explicit SequenceWalker(std::vector<PathWalkerPtr> parts)
      : parts_(std::move(parts)), between_((parts_.size() - 1) * kBatchRows) {}

  void Start(TermId graph, std::span<const TermId> starts, TermId goal) override {
    graph_ = graph;
    goal_ = goal;
    parts_[0]->Start(graph, starts, {});
    walking_ = 1;
  }

  absl::StatusOr<size_t> Next(std::span<TermId> ends) override {
    while (walking_ > 0) {
      const size_t at = walking_ - 1;
      const bool is_last = walking_ == parts_.size();
      const std::span out = is_last ? ends : std::span(&between_[at * kBatchRows], kBatchRows);
      ASSIGN_OR_RETURN(const size_t size, parts_[at]->Next(out));
      if (size == 0) {
        --walking_;
        continue;
      }
      if (is_last) return size;
      std::ranges::sort(out.first(size));
      ++walking_;
      parts_[at + 1]->Start(graph_, out.first(size), walking_ == parts_.size() ? goal_ : TermId());
    }
    return 0;
  }

  void Forget() override {
    for (const PathWalkerPtr& part : parts_) part->Forget();
  }

 private:
  std::vector<PathWalkerPtr> parts_;
  std::vector<TermId> between_;
  TermId graph_;
  TermId goal_;
  size_t walking_ = 0;  // So many of the first parts are under way.
};

// A breadth-first search, which gives each end once for each start.
class RepetitionWalker final : public PathWalker {
 public:
  struct Options {
    bool allows_zero = false;
    bool allows_many = false;
    // Inside another repetition only the set of all ends counts. So it searches from all starts at
    // once and remembers earlier walks, and nesting does not multiply the work.
    bool is_nested = false;
  };

  RepetitionWalker(PathWalkerPtr part, Options options, PathWorkspace& workspace)
      : part_(std::move(part)), options_(options), workspace_(workspace) {}

  void Start(TermId graph, std::span<const TermId> starts, TermId goal) override {
    graph_ = graph;
    starts_ = starts;
    goal_ = goal;
    is_walking_ = false;
    if (!options_.is_nested) Forget();
  }

  absl::StatusOr<size_t> Next(std::span<TermId> ends) override {
    while (given_ == found_.size()) {
      if (is_walking_) {
        RETURN_IF_ERROR(Walk());
      } else if (options_.allows_many && expanded_ < found_.size()) {
        ExpandFrontier();
      } else if (!starts_.empty()) {
        RETURN_IF_ERROR(TakeStarts());
      } else {
        return 0;
      }
      if (!goal_.empty()) SkipToGoal();
    }
    const size_t size = goal_.empty() ? std::min(ends.size(), found_.size() - given_) : 1;
    std::copy_n(found_.row(given_), size, ends.begin());
    given_ += size;
    if (!goal_.empty()) {
      is_walking_ = false;
      Forget();
    }
    return size;
  }

  bool HasFound(TermId node) override {
    const TermId* column = &node;
    uint32_t number = 0;
    found_.Find({&column, 1}, {&number, 1});
    return number != RowTable::kAbsent;
  }

  void Forget() override {
    if (!is_used_) return;
    is_used_ = false;
    found_.Clear();
    given_ = 0;
    expanded_ = 0;
    part_->Forget();
  }

 private:
  static constexpr size_t kMostFrontierNodes = 16 * kBatchRows;

  absl::Status TakeStarts() {
    if (!options_.is_nested) Forget();
    is_used_ = true;
    const std::span<const TermId> starts =
        starts_.first(options_.is_nested ? std::min(starts_.size(), kBatchRows) : 1);
    starts_ = starts_.subspan(starts.size());
    if (options_.allows_zero) RETURN_IF_ERROR(AddFound(starts));
    // With * the starts have joined the frontier.
    is_walking_ = !options_.allows_zero || !options_.allows_many;
    if (is_walking_) part_->Start(graph_, starts, {});
    return absl::OkStatus();
  }

  // Sorted starts make the seeks run forwards through the index.
  void ExpandFrontier() {
    const size_t size = std::min(found_.size() - expanded_, kMostFrontierNodes);
    frontier_.assign(found_.row(expanded_), found_.row(expanded_ + size));
    expanded_ += size;
    std::ranges::sort(frontier_);
    part_->Start(graph_, frontier_, {});
    is_walking_ = true;
  }

  absl::Status Walk() {
    reached_.resize(kBatchRows);
    ASSIGN_OR_RETURN(const size_t size, part_->Next(reached_));
    is_walking_ = size > 0;
    return AddFound({reached_.data(), size});
  }

  absl::Status AddFound(std::span<const TermId> nodes) {
    RETURN_IF_ERROR(workspace_.CountWork(1 + nodes.size()));
    if (nodes.empty()) return absl::OkStatus();
    const uint64_t frontier_bytes = frontier_.capacity() * sizeof(TermId);
    RETURN_IF_ERROR(workspace_.Hold(held_bytes_, found_.BytesWith(nodes.size()) + frontier_bytes));
    RETURN_IF_ERROR(found_.Reserve(nodes.size(), workspace_.context()));
    const TermId* column = nodes.data();
    numbers_.resize(nodes.size());
    found_.Insert({&column, 1}, numbers_);
    return absl::OkStatus();
  }

  void SkipToGoal() {
    while (given_ < found_.size() && *found_.row(given_) != goal_) ++given_;
  }

  const PathWalkerPtr part_;
  const Options options_;
  PathWorkspace& workspace_;
  TermId graph_;
  std::span<const TermId> starts_;
  TermId goal_;
  bool is_used_ = false;
  bool is_walking_ = false;  // Whether `part_` is under way.

  // The ends in the order in which they were found, which makes it the search's queue too.
  RowTable found_{1};
  size_t given_ = 0;
  size_t expanded_ = 0;
  uint64_t held_bytes_ = 0;

  std::vector<TermId> frontier_;
  std::vector<TermId> reached_;
  std::vector<uint32_t> numbers_;
};

absl::StatusOr<PathWalkerPtr> NewPathWalker(const IdPath& path, bool backwards, bool is_nested,
                                            PathWorkspace& workspace) {
  using enum Path::Kind;
  if (path.kind == kLink || path.kind == kNegatedSet) {
    return std::make_unique<StepWalker>(PathStep::Of(path, backwards), workspace);
  }
  if (path.kind == kInverse) return NewPathWalker(path.parts[0], !backwards, is_nested, workspace);

  if (path.kind != kAlternative) {
    // The buffers between the parts last as long as the workspace.
    uint64_t held = 0;
    RETURN_IF_ERROR(workspace.Hold(held, 2 * path.parts.size() * kBatchRows * sizeof(TermId)));
  }
  const bool repeats = path.kind != kSequence && path.kind != kAlternative;
  std::vector<PathWalkerPtr> parts;
  for (const IdPath& part : path.parts) {
    ASSIGN_OR_RETURN(parts.emplace_back(),
                     NewPathWalker(part, backwards, is_nested || repeats, workspace));
  }
  if (repeats) {
    const RepetitionWalker::Options options = {.allows_zero = path.kind != kOneOrMore,
                                               .allows_many = path.kind != kZeroOrOne,
                                               .is_nested = is_nested};
    return std::make_unique<RepetitionWalker>(std::move(parts[0]), options, workspace);
  }
  if (path.kind == kAlternative) return std::make_unique<AlternativeWalker>(std::move(parts));

  if (backwards) std::ranges::reverse(parts);
  // Where repeats do not count, they are dropped between the parts before they can multiply.
  for (size_t i = 0; is_nested && i + 1 < parts.size(); ++i) {
    parts[i] = std::make_unique<RepetitionWalker>(
        std::move(parts[i]), RepetitionWalker::Options{.is_nested = true}, workspace);
  }
  return std::make_unique<SequenceWalker>(std::move(parts));
}

}  // namespace

absl::StatusOr<std::unique_ptr<PathWalker>> PathWalker::Create(const IdPath& path, bool backwards,
                                                               PathWorkspace& workspace) {
  return NewPathWalker(path, backwards, /*is_nested=*/false, workspace);
}

}  // namespace tercet::sparql
