// The matches of a property path from one term.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/array.h"
#include "sparql/exec/path_walker.h"

namespace tercet::sparql {

// Adds to a walker the rules for terms that the graph lacks, and reuses its work when one search
// after another has the same start.
class PathSearch {
 public:
  // With `backwards` it goes from the object to the subject. Both references must outlive it.
  PathSearch(const PathSpec& spec, bool backwards, PathWorkspace& workspace);

  // Whether a start can match even in a graph that lacks it.
  bool matches_outside_graph() const { return outside_matches_ > 0; }

  // The graph must exist. If `goal` is not empty, it is the only end that is wanted. `is_node`
  // says that the graph is known to have `start`.
  absl::Status Start(TermId graph, TermId start, TermId goal, bool is_node);
  // Writes the ends of some matches, and none only when there are no more.
  absl::StatusOr<size_t> Next(std::span<TermId> ends);

 private:
  enum class Mode : uint8_t {
    kCounted,     // `goal_` is an end `count_` more times.
    kAimed,       // The walker's ends, since it knows the goal.
    kRemembered,  // The ends from `replayed_` on, and then the walker's.
  };

  // What the walker is doing.
  enum class Walk : uint8_t {
    kRemembered,  // It is finding all ends from `start_`, and `remembered_` has those so far.
    kForgotten,   // Likewise, but they are not all remembered.
    kOther,
  };

  void StartWalker(TermId goal);
  absl::StatusOr<bool> Reaches(TermId goal);
  absl::StatusOr<size_t> NextRemembered(std::span<TermId> ends);

  const IdPath& path_;
  const bool backwards_;
  const bool is_repetition_;
  const uint64_t outside_matches_;
  // Whether the walker would be wrong about a start that the graph lacks.
  const bool must_check_start_;
  PathWorkspace& workspace_;
  std::unique_ptr<PathWalker> walker_;

  TermId graph_;
  TermId start_;
  bool is_outside_graph_ = false;
  Mode mode_ = Mode::kCounted;
  TermId goal_;
  uint64_t count_ = 0;

  Walk walk_ = Walk::kOther;
  base::Array<TermId> remembered_;
  size_t replayed_ = 0;
  MemoryClaim claim_;
  std::vector<TermId> skipped_;
};

}  // namespace tercet::sparql
