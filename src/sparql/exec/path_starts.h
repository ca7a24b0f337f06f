// Where to search for a property path whose start or graph is unbound.
#pragma once

#include <optional>
#include <vector>

#include "source/key_reader.h"
#include "sparql/exec/path_edges.h"
#include "sparql/exec/row_table.h"

namespace tercet::sparql {

// Lists the pairs of a graph and a start from which the path may match, each once.
class PathStarts {
 public:
  // With `backwards` the starts are objects. `workspace` must outlive it.
  PathStarts(const IdPath& path, bool backwards, PathWorkspace& workspace);

  // Without `graph` it ranges over the named graphs, and with an empty `start` over nodes. Unless
  // `even_outside`, a graph that lacks `start` may be left out.
  void Reset(std::optional<TermId> graph, TermId start, bool even_outside);
  // Moves to the next pair. Returns false if there is none.
  absl::StatusOr<bool> Next();

  TermId graph() const { return graph_; }
  TermId start() const { return start_; }
  // Whether the start was found in the graph, rather than given.
  bool is_node() const { return mode_ == Mode::kNodes || mode_ == Mode::kEdges; }

 private:
  enum class Mode : uint8_t {
    kGraphs,  // The given start, in each graph.
    kNodes,   // Each node of each graph.
    kEdges,   // Where one of `steps_` begins.
  };

  source::KeyReader& Reader(IndexOrder order);
  absl::StatusOr<bool> NextGraph();
  absl::StatusOr<bool> NextNode();
  absl::StatusOr<bool> NextOfEdges();

  const bool allows_length_zero_;
  const std::vector<PathStep> steps_;
  PathWorkspace& workspace_;
  std::array<std::unique_ptr<source::KeyReader>, source::kOrderCount> readers_;

  Mode mode_ = Mode::kGraphs;
  std::optional<TermId> given_graph_;
  TermId given_start_;
  bool has_graph_ = false;  // Whether NextGraph has found one since Reset.
  TermId graph_;
  TermId start_;

  size_t next_step_ = 0;
  PathEdgeScan scan_;
  RowTable pairs_{2};
  size_t next_pair_ = 0;
  uint64_t held_bytes_ = 0;
};

}  // namespace tercet::sparql
