// Follows a property path from given nodes.
#pragma once

#include <memory>
#include <span>

#include "sparql/exec/path_edges.h"

namespace tercet::sparql {

// Walkers nest as the path's parts do. Each gives the ends of the matches that begin at its start
// nodes, once for each match. It takes any start for a node of the graph.
class PathWalker {
 public:
  // With `backwards` it follows the inverse. `workspace` must outlive it.
  static absl::StatusOr<std::unique_ptr<PathWalker>> Create(const IdPath& path, bool backwards,
                                                            PathWorkspace& workspace);
  virtual ~PathWalker() = default;

  // `starts` must last as long as the walk. If `goal` is not empty, other ends are left out.
  virtual void Start(TermId graph, std::span<const TermId> starts, TermId goal) = 0;
  // Writes some ends, and none only when the walk is over. `ends` has room for 1 to kBatchRows.
  virtual absl::StatusOr<size_t> Next(std::span<TermId> ends) = 0;
  // For a repetition with one start: whether the walk has come upon `node` as an end so far.
  virtual bool HasFound(TermId /*node*/) { return false; }
  // Inside a repetition, a walker leaves out ends that it has given before, until this is called.
  virtual void Forget() = 0;
};

}  // namespace tercet::sparql
