// The edges that property paths follow, read from the indexes or from a cache of edge lists.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "sparql/exec/path.h"
#include "sparql/exec/path_cache.h"

namespace tercet::sparql {

// One step of a path: along any of `predicates`, or if `negated` along any other.
struct PathStep {
  // `path` is a link or a negated set.
  static PathStep Of(const IdPath& path, bool backwards);
  static PathStep Any(bool backwards) { return {.backwards = backwards, .negated = true}; }

  bool backwards = false;
  bool negated = false;
  std::vector<TermId> predicates = {};  // Sorted. There is exactly one unless `negated`.
};

// Up to kBatchRows edges, as columns.
struct PathEdges {
  size_t size = 0;
  const TermId* from = nullptr;
  const TermId* to = nullptr;
  const TermId* graph = nullptr;
};

// What all parts of one path operator share, however long the path is: a cursor for each order, a
// claim on memory, and a count of work by which the limits are checked.
class PathWorkspace {
 public:
  explicit PathWorkspace(const Context& context) : context_(context), claim_(context) {}

  const Context& context() const { return context_; }
  // A unit is about the work of reading one key.
  uint64_t work() const { return work_; }
  absl::Status CountWork(uint64_t units) {
    work_ += units;
    if (work_ < next_check_) return absl::OkStatus();
    next_check_ = work_ + kWorkPerCheck;
    return context_.CheckLimits();
  }
  // Changes a part's share of the claim, which the part keeps in `held`, to `bytes`.
  absl::Status Hold(uint64_t& held, uint64_t bytes) {
    bytes_ += bytes - std::exchange(held, bytes);
    return claim_.Require(bytes_, "a property path");
  }

  // Whether `node` is a subject or an object in the graph.
  absl::StatusOr<bool> HasNode(TermId graph, TermId node);

 private:
  friend class PathEdgeScan;

  static constexpr uint64_t kWorkPerCheck = 4096;

  const Context& context_;
  MemoryClaim claim_;
  uint64_t bytes_ = 0;
  uint64_t work_ = 0;
  uint64_t next_check_ = 0;
  std::array<std::unique_ptr<source::Cursor>, source::kOrderCount> cursors_;
  // What was last read, by source::Position.
  std::array<std::array<TermId, kBatchRows>, source::kMaxKeyWidth> ids_;
  // What last came from the context's PathCache, or went to it.
  std::vector<IdEdge> listed_;
};

// Reads the edges of a step. It keeps its own place, so any number of scans can share a cursor.
class PathEdgeScan {
 public:
  // An empty end is any node, and without `graph` it reads every named graph. `step` must outlive
  // the scan.
  void Start(const PathStep& step, std::optional<TermId> graph, TermId from, TermId to);
  void Stop() { step_ = nullptr; }
  bool done() const { return step_ == nullptr; }
  // Reads up to `capacity` edges, and may find none before it is done. They last until the
  // workspace's next read.
  absl::StatusOr<PathEdges> Read(PathWorkspace& workspace, size_t capacity);

 private:
  // These fill the workspace's columns and return the number of rows.
  absl::StatusOr<size_t> ReadIndex(PathWorkspace& workspace, size_t capacity);
  absl::StatusOr<size_t> ReadList(const PathCache& cache, const IdEdgePattern& list,
                                  PathWorkspace& workspace, size_t capacity);

  const PathStep* step_ = nullptr;
  // Set until the first read, if the scan is of one node's edges in one graph.
  std::optional<IdEdgePattern> list_;
  IndexOrder order_ = IndexOrder::kSpo;
  source::KeyRange rest_;
};

}  // namespace tercet::sparql
