#include "reason/groups.h"

#include <algorithm>

namespace tercet::reason {

std::span<const Triple> Groups::MembersOf(TermId group, size_t position) const {
  return members_->Find(IndexOrder::kSpo,
                        {{{group}}, {{group, group, TermId(LimitAt(position).bits() - 1)}}});
}

TermId Groups::StandIn(TermId id) const {
  if (empty()) return id;
  const std::span<const Triple> found =
      members_->Find(IndexOrder::kOsp, source::KeyRange::WithPrefix({{id}}, 1));
  return found.empty() ? id : found[0][1];
}

uint64_t& GroupFinder::SlotOf(TermId id) {
  const size_t mask = slots_.size() - 1;
  size_t at = base::Mix(id.bits()) & mask;
  while (slots_[at] != 0 && nodes_[slots_[at] - 1].id != id) at = (at + 1) & mask;
  return slots_[at];
}

uint64_t GroupFinder::RootOf(uint64_t node) {
  while (nodes_[node].parent != node) {
    node = nodes_[node].parent = nodes_[nodes_[node].parent].parent;
  }
  return node;
}

absl::StatusOr<uint64_t> GroupFinder::RootOf(TermId id) {
  if (IsGroup(id)) id = taken_.MembersOf(id)[0][2];
  if (2 * nodes_.size() >= slots_.size()) {
    RETURN_IF_ERROR(slots_.Assign(std::max<size_t>(64, 2 * slots_.size()), 0));
    for (size_t node = 0; node < nodes_.size(); ++node) SlotOf(nodes_[node].id) = node + 1;
  }
  uint64_t& slot = SlotOf(id);
  if (slot == 0) {
    RETURN_IF_ERROR(nodes_.Append({id, nodes_.size(), 1, id}));
    slot = nodes_.size();
  }
  return RootOf(slot - 1);
}

absl::Status GroupFinder::Join(TermId a, TermId b) {
  if (a == b) return absl::OkStatus();
  const std::lock_guard lock(mutex_);
  if (taken_.empty() && (IsGroup(a) || IsGroup(b))) {
    outgrown_ = true;
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(uint64_t larger, RootOf(a));
  ASSIGN_OR_RETURN(uint64_t smaller, RootOf(b));
  if (larger == smaller) return absl::OkStatus();
  if (nodes_[larger].size < nodes_[smaller].size) std::swap(larger, smaller);
  nodes_[smaller].parent = larger;
  nodes_[larger].size += nodes_[smaller].size;
  nodes_[larger].least = std::min(nodes_[larger].least, nodes_[smaller].least);
  if (nodes_[larger].size > largest_plain_group) outgrown_ = true;
  return absl::OkStatus();
}

absl::StatusOr<Groups> GroupFinder::Take() {
  TripleArray members(job_.scratch);
  for (size_t node = 0; node < nodes_.size(); ++node) {
    const Node& root = nodes_[RootOf(node)];
    if (root.size <= largest_plain_group) continue;
    RETURN_IF_ERROR(members.Append({{root.least, root.least, nodes_[node].id}}));
  }
  RETURN_IF_ERROR(SortUnique(members, job_.scratch));
  uint64_t number = 0;
  for (Triple& member : members) {
    if (member[2] == member[0]) ++number;
    member[0] = member[1] = TermId(kGroupTag, number);
  }
  ASSIGN_OR_RETURN(SharedTriples sorted, Triples::FromSorted(std::move(members), job_));
  outgrown_ = false;
  return taken_ = Groups(std::move(sorted));
}

}  // namespace tercet::reason
