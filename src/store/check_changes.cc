#include "store/check_changes.h"

#include <algorithm>

#include "source/key_reader.h"

namespace tercet::store {

using history::Side;

ChangeChecker::ChangeChecker(const CheckedIndex& index, const compaction::CommitGraph& graph,
                             Problems& problems)
    : index_(index),
      graph_(graph),
      problems_(problems),
      blocks_(index.version.snapshot->NewIterator(kv::Family::kChanges)),
      subtrees_(index.scratch),
      ancestors_(index.scratch) {
  for (const IndexOrder order : source::kPrimaryOrders) events_.emplace(order, index.scratch);
  blocks_.SeekAll();
  more_blocks_ = blocks_.Next();
}

absl::Status ChangeChecker::CheckCommit(size_t place, const history::CommitRecord& commit) {
  implied_root_ |= commit.layout == history::Layout::kImplied;
  for (const Side side : {Side::kAdded, Side::kRemoved}) {
    // Each primary order comes before the others of its width.
    Digest primary;
    for (const IndexOrder order : source::kAllOrders) {
      const uint64_t count = (side == Side::kAdded ? commit.added : commit.removed).of(order);
      if (count == 0 || !HasOrder(commit.layout, order)) continue;
      ASSIGN_OR_RETURN(const Digest digest, ReadRun(place, commit, side, order));
      if (digest.count != count) {
        problems_.Add("the changes of commit {} have {} entries in {}, but its record says {}",
                      commit.number, digest.count, IndexName(order), count);
      }
      if (order == source::PrimaryOrder(order)) {
        primary = digest;
        if (commit.on_trunk()) trunk_[order].Add(side == Side::kAdded ? digest : digest.Negated());
      } else if (digest != primary) {
        problems_.Add("the changes of commit {} differ between {} and {}", commit.number,
                      IndexName(source::PrimaryOrder(order)), IndexName(order));
      }
    }
  }
  return absl::OkStatus();
}

// Reads the blocks of one side and order, as a query would.
absl::StatusOr<Digest> ChangeChecker::ReadRun(size_t place, const history::CommitRecord& commit,
                                              Side side, IndexOrder order) {
  const auto name_of = [&](const source::Key& key) {
    return history::BlockKey(commit.number, side, order, key);
  };
  const auto keys = history::StoredSide(index_.version.snapshot, commit, side);
  source::KeyReader reader(*keys, order);
  reader.Seek({});
  SkipStrayBlocks(name_of({}));

  Digest digest;
  bool sorted = true;
  bool known = true;
  for (source::Key last; reader.Peek() != nullptr; reader.Skip()) {
    RETURN_IF_ERROR(CheckNotStopped(index_.stop));
    const source::Key& key = *reader.Peek();
    sorted = sorted && last < key;
    last = key;
    const IdStatement entry = source::FromKey(order, key);
    digest.Add(HashOf(entry));
    // A block is named by its last key.
    if (more_blocks_ && blocks_.key() == name_of(key)) more_blocks_ = blocks_.Next();
    if (order != source::PrimaryOrder(order)) continue;
    known = known && source::PrimaryOrder(entry) == order && index_.has_known_terms(entry);
    RETURN_IF_ERROR(events_.at(order).Append({key, place, side == Side::kAdded}));
  }
  bool misnamed = false;
  for (const std::string end = name_of(source::KeyRange().last);
       more_blocks_ && blocks_.key() <= end; more_blocks_ = blocks_.Next()) {
    misnamed = true;
  }

  if (absl::IsDataLoss(reader.status())) {
    problems_.Add("the changes of commit {} have a block that cannot be read", commit.number);
    return digest;
  }
  RETURN_IF_ERROR(reader.status());
  if (!sorted) problems_.Add("the changes of commit {} are not sorted", commit.number);
  if (misnamed) {
    problems_.Add("the changes of commit {} have a block under the wrong key", commit.number);
  }
  if (!known) {
    problems_.Add("the changes of commit {} have a term that is unknown or out of place",
                  commit.number);
  }
  return digest;
}

void ChangeChecker::SkipStrayBlocks(std::string_view limit) {
  for (; more_blocks_ && blocks_.key() < limit; more_blocks_ = blocks_.Next()) {
    problems_.Add("the family changes has a block that belongs to no commit");
  }
}

absl::Status ChangeChecker::Finish() {
  SkipStrayBlocks("\xFF");
  RETURN_IF_ERROR(blocks_.status());
  RETURN_IF_ERROR(NumberSubtrees());
  for (auto& [order, events] : events_) {
    const auto index = index_.digests.find(order);
    if (!implied_root_ && index != index_.digests.end() && index->second != trunk_[order]) {
      problems_.Add("the changes of main's commits do not add up to {}", IndexName(order));
    }
    RETURN_IF_ERROR(CheckEvents(order, events));
  }
  return absl::OkStatus();
}

absl::Status ChangeChecker::NumberSubtrees() {
  // `limit` is first the subtree's size, and then grows from its start as its children are placed.
  RETURN_IF_ERROR(subtrees_.Assign(graph_.size(), {.limit = 1}));
  for (size_t place = graph_.size() - 1; place > 0; --place) {
    subtrees_[graph_[place].base].limit += subtrees_[place].limit;
  }
  subtrees_[0].limit = 1;
  for (size_t place = 1; place < graph_.size(); ++place) {
    const size_t first = subtrees_[graph_[place].base].limit;
    subtrees_[graph_[place].base].limit += subtrees_[place].limit;
    subtrees_[place] = {first, first + 1};
  }
  return absl::OkStatus();
}

absl::Status ChangeChecker::CheckEvents(IndexOrder order, base::Array<Event>& events) {
  std::sort(events.begin(), events.end(), [&](const Event& a, const Event& b) {
    return a.key == b.key ? subtrees_[a.place].first < subtrees_[b.place].first : a.key < b.key;
  });
  source::KeyReader index(index_.keys, order);
  index.Seek({});
  for (const Event* first = events.begin(); first != events.end();) {
    const Event* limit = first;
    while (limit != events.end() && limit->key == first->key) ++limit;
    if (!index.SkipNearTo(first->key)) index.Seek({.first = first->key});
    const bool in_index = index.Peek() != nullptr && *index.Peek() == first->key;
    RETURN_IF_ERROR(index.status());
    RETURN_IF_ERROR(CheckEntry({first, limit}, in_index));
    first = limit;
  }
  return absl::OkStatus();
}

// Along every chain of bases an entry is added and removed by turns, and the trunk leaves it as the
// index has it. `events` are those of one entry, depth first.
absl::Status ChangeChecker::CheckEntry(std::span<const Event> events, bool in_index) {
  const Event* first_on_trunk = nullptr;
  const Event* last_on_trunk = nullptr;
  for (const Event& event : events) {
    if (!OnTrunk(event.place)) continue;
    if (first_on_trunk == nullptr) first_on_trunk = &event;
    last_on_trunk = &event;
  }
  if (last_on_trunk != nullptr && (last_on_trunk->added != 0) != in_index) {
    problems_.Add("the changes of commit {} disagree with the index",
                  graph_[last_on_trunk->place].number);
  }
  const bool in_root =
      implied_root_ && (first_on_trunk == nullptr ? in_index : first_on_trunk->added == 0);

  ancestors_.Truncate(0);
  for (const Event& event : events) {
    while (!ancestors_.empty() &&
           subtrees_[ancestors_.end()[-1].place].limit <= subtrees_[event.place].first) {
      ancestors_.Truncate(ancestors_.size() - 1);
    }
    const Event* before = ancestors_.empty() ? nullptr : ancestors_.end() - 1;
    const bool had =
        before != nullptr ? before->added != 0 : in_root && graph_[event.place].fork != 0;
    if (had == (event.added != 0) || (before != nullptr && before->place == event.place)) {
      problems_.Add("the changes of commit {} add what its base has, or remove what it lacks",
                    graph_[event.place].number);
    }
    RETURN_IF_ERROR(ancestors_.Append(event));
  }
  return absl::OkStatus();
}

}  // namespace tercet::store
