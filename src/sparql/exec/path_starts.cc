#include "sparql/exec/path_starts.h"

#include <algorithm>

#include "sparql/exec/path_shape.h"

namespace tercet::sparql {

PathStarts::PathStarts(const IdPath& path, bool backwards, PathWorkspace& workspace)
    : allows_length_zero_(AllowsLengthZero(path)),
      steps_(allows_length_zero_ ? std::vector{PathStep::Any(false), PathStep::Any(true)}
                                 : FirstSteps(path, backwards)),
      workspace_(workspace) {}

void PathStarts::Reset(std::optional<TermId> graph, TermId start, bool even_outside) {
  given_graph_ = graph;
  given_start_ = start;
  start_ = start;
  has_graph_ = false;
  if (!start.empty() && (graph || even_outside)) {
    mode_ = Mode::kGraphs;
  } else if (start.empty() && allows_length_zero_) {
    mode_ = Mode::kNodes;
  } else {
    mode_ = Mode::kEdges;
    next_step_ = 0;
    scan_.Stop();
    pairs_.Clear();
    next_pair_ = 0;
  }
}

absl::StatusOr<bool> PathStarts::Next() {
  if (mode_ == Mode::kGraphs) return NextGraph();
  return mode_ == Mode::kNodes ? NextNode() : NextOfEdges();
}

source::KeyReader& PathStarts::Reader(IndexOrder order) {
  std::unique_ptr<source::KeyReader>& reader = readers_[static_cast<size_t>(order)];
  if (reader == nullptr) {
    reader = std::make_unique<source::KeyReader>(workspace_.context().keys(), order);
  }
  return *reader;
}

absl::StatusOr<bool> PathStarts::NextGraph() {
  const bool is_first = !std::exchange(has_graph_, true);
  if (given_graph_) {
    graph_ = *given_graph_;
    return is_first;
  }
  RETURN_IF_ERROR(workspace_.CountWork(1));
  source::KeyReader& graphs = Reader(IndexOrder::kGraphs);
  if (is_first) graphs.Seek({});
  const source::Key* key = graphs.Peek();
  RETURN_IF_ERROR(graphs.status());
  if (key == nullptr) return false;
  graph_ = (*key)[0];
  graphs.Skip();
  return true;
}

// Merges a graph's subjects with its objects. Both are sorted, so it needs no memory.
absl::StatusOr<bool> PathStarts::NextNode() {
  const bool is_default = given_graph_ == TermId();
  const size_t column = is_default ? 0 : 1;
  const std::array readers = {&Reader(is_default ? IndexOrder::kSpo : IndexOrder::kGspo),
                              &Reader(is_default ? IndexOrder::kOsp : IndexOrder::kGosp)};
  while (true) {
    if (has_graph_) {
      TermId least = source::kGreatestId;
      for (source::KeyReader* reader : readers) {
        const source::Key* key = reader->Peek();
        for (; key != nullptr && (*key)[column] == start_; key = reader->Peek()) {
          reader->Skip();
          RETURN_IF_ERROR(workspace_.CountWork(1));
        }
        RETURN_IF_ERROR(reader->status());
        if (key != nullptr) least = std::min(least, (*key)[column]);
      }
      start_ = least;
      if (least != source::kGreatestId) return true;
    }
    ASSIGN_OR_RETURN(const bool has_graph, NextGraph());
    if (!has_graph) return false;
    for (source::KeyReader* reader : readers) {
      reader->Seek(source::KeyRange::WithPrefix({{graph_}}, column));
    }
  }
}

absl::StatusOr<bool> PathStarts::NextOfEdges() {
  while (next_pair_ == pairs_.size()) {
    if (scan_.done()) {
      if (next_step_ == steps_.size()) return false;
      scan_.Start(steps_[next_step_++], given_graph_, given_start_, {});
    }
    ASSIGN_OR_RETURN(const PathEdges edges, scan_.Read(workspace_, kBatchRows));
    RETURN_IF_ERROR(workspace_.Hold(held_bytes_, pairs_.BytesWith(edges.size)));
    RETURN_IF_ERROR(pairs_.Reserve(edges.size, workspace_.context()));
    std::array<uint32_t, kBatchRows> numbers;
    pairs_.Insert(std::array{edges.graph, edges.from}, {numbers.data(), edges.size});
  }
  const TermId* pair = pairs_.row(next_pair_++);
  graph_ = pair[0];
  start_ = pair[1];
  return true;
}

}  // namespace tercet::sparql
