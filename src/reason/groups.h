// Large groups of terms that owl:sameAs makes equal.
//
// A group of n terms implies n² triples of owl:sameAs, and n copies of every other triple. So the
// rules see one ID in place of all members of a large group, and readers see them written out.
#pragma once

#include <atomic>
#include <mutex>

#include "reason/triples.h"

namespace tercet::reason {

// A group of up to so many is left to the rules. Only tests change it.
inline std::atomic<uint64_t> largest_plain_group = 32;

// Threads may share one.
class Groups {
 public:
  // A member is the triple (group, group, term).
  explicit Groups(SharedTriples members = Triples::Empty()) : members_(std::move(members)) {}

  bool empty() const { return members_->empty(); }
  const SharedTriples& members() const { return members_; }
  // The members that RDF allows at a position, ascending.
  std::span<const Triple> MembersOf(TermId group, size_t position = source::kObject) const;
  // A member's group, and any other ID itself.
  TermId StandIn(TermId id) const;
  Triple StandIn(const Triple& triple) const {
    return {{StandIn(triple[0]), StandIn(triple[1]), StandIn(triple[2])}};
  }

 private:
  SharedTriples members_;
};

// Finds the groups, from one equality after the other. Threads may share one.
class GroupFinder {
 public:
  explicit GroupFinder(const Job& job) : job_(job), nodes_(job.scratch), slots_(job.scratch) {}

  // A group among these is one that Take gave last, or else one that this does not know.
  absl::Status Join(TermId a, TermId b);
  // Whether a large group has formed or grown since Take.
  bool outgrown() const { return outgrown_; }
  // Groups are numbered in the order of their first members.
  absl::StatusOr<Groups> Take();

 private:
  struct Node {
    TermId id;
    uint64_t parent;
    // Of a root. The second is its set's least ID.
    uint64_t size;
    TermId least;
  };

  uint64_t& SlotOf(TermId id);
  absl::StatusOr<uint64_t> RootOf(TermId id);
  uint64_t RootOf(uint64_t node);

  const Job& job_;
  std::mutex mutex_;
  base::Array<Node> nodes_;
  // A hash table of places in `nodes_`, plus 1.
  base::Array<uint64_t> slots_;
  Groups taken_;
  std::atomic<bool> outgrown_ = false;
};

}  // namespace tercet::reason
