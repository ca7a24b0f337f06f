#include "compaction/commit_graph.h"

#include <algorithm>

#include "base/status.h"
#include "compaction/forgotten.h"

namespace tercet::compaction {
namespace {

absl::Status MissingRecord(uint64_t number) {
  return base::DataLoss("the log lacks the record of commit {}; restore the store from a backup",
                        number);
}

}  // namespace

absl::Status CheckStop(const std::stop_token& stop) {
  if (!stop.stop_requested()) return absl::OkStatus();
  return base::Cancelled("compaction was cancelled; run it again to finish it");
}

absl::StatusOr<CommitGraph> CommitGraph::Create(const std::shared_ptr<base::Scratch>& scratch) {
  CommitGraph graph(scratch);
  RETURN_IF_ERROR(graph.nodes_.Append({}));
  return graph;
}

absl::StatusOr<CommitGraph> CommitGraph::Read(const history::History& history,
                                              const std::shared_ptr<base::Scratch>& scratch,
                                              const std::stop_token& stop) {
  const uint64_t last = history.state().last;
  ASSIGN_OR_RETURN(std::vector<Gap> gaps, ReadGaps(*history.snapshot(), last));
  gaps.push_back({last + 1, last + 1});
  ASSIGN_OR_RETURN(CommitGraph graph, Create(scratch));
  kv::Iterator records = history.snapshot()->NewIterator(kv::Family::kLog);
  uint64_t number = 1;
  for (const Gap& gap : gaps) {
    if (number < gap.first) records.Seek(history::CommitKey(number), history::CommitKey(gap.first));
    for (; number < gap.first; ++number) {
      RETURN_IF_ERROR(CheckStop(stop));
      if (!records.Next() || records.key() != history::CommitKey(number)) {
        RETURN_IF_ERROR(records.status());
        return MissingRecord(number);
      }
      ASSIGN_OR_RETURN(const history::CommitRecord commit,
                       history::DecodeCommit(number, records.value()));
      RETURN_IF_ERROR(graph.Add(commit));
    }
    number = gap.limit;
  }
  return graph;
}

absl::Status CommitGraph::Add(const history::CommitRecord& commit) {
  Node node = {
      .number = commit.number,
      .hash = commit.hash,
      .fork = size(),
      .stored_entries = commit.layout == history::Layout::kImplied ? 0 : commit.change_size(),
      .rebased = commit.base != commit.parents.front()};
  ASSIGN_OR_RETURN(node.base, PlaceOf(commit.base));
  if (!commit.on_trunk()) {
    ASSIGN_OR_RETURN(node.fork, PlaceOf(commit.fork));
  }
  for (const uint64_t number : commit.merged) {
    ASSIGN_OR_RETURN(const size_t place, PlaceOf(number));
    RETURN_IF_ERROR(merged_.Append(place));
  }
  node.merged_limit = merged_.size();
  return nodes_.Append(node);
}

absl::StatusOr<size_t> CommitGraph::PlaceOf(uint64_t number) const {
  const Node* found = std::ranges::lower_bound(nodes_, number, {}, &Node::number);
  if (found == nodes_.end() || found->number != number) return MissingRecord(number);
  return static_cast<size_t>(found - nodes_.begin());
}

}  // namespace tercet::compaction
