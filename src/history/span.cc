#include "history/span.h"

#include <algorithm>
#include <functional>

#include "base/status.h"
#include "history/change_store.h"
#include "source/overlay.h"

namespace tercet::history {
namespace {

// Each layer makes every read slower, so smaller changes past these are loaded and merged.
constexpr size_t kMostStoredLayers = 4;
// Loaded layers are merged while the lower is this small, or not much larger than the upper.
constexpr size_t kSmallLayer = 1024;
constexpr size_t kLayerRatio = 4;

constexpr size_t kMostCachedSpans = 32;
// A version needs two.
constexpr size_t kLeastCachedSpans = 2;
// An entry, and its key in three orders.
constexpr uint64_t kLoadedEntryBytes = 4 * sizeof(source::Key);

// Along a chain of net changes an entry is added and removed by turns, so the two lists cancel out
// in pairs and leave it once at most.
void CancelOut(base::Array<source::Key>& added, base::Array<source::Key>& removed) {
  std::sort(added.begin(), added.end());
  std::sort(removed.begin(), removed.end());
  size_t kept_added = 0;
  size_t kept_removed = 0;
  for (size_t a = 0, r = 0; a < added.size() || r < removed.size();) {
    if (r == removed.size() || (a < added.size() && added[a] < removed[r])) {
      added[kept_added++] = added[a++];
    } else if (a == added.size() || removed[r] < added[a]) {
      removed[kept_removed++] = removed[r++];
    } else {
      ++a;
      ++r;
    }
  }
  added.Truncate(kept_added);
  removed.Truncate(kept_removed);
}

absl::StatusOr<source::Change> LoadChanges(std::span<const CommitRecord> commits,
                                           const kv::Snapshot& snapshot, const SpanCache& cache) {
  uint64_t entries = 0;
  for (const CommitRecord& commit : commits) entries += commit.change_size();
  if (entries == 0) return source::Change();
  const std::shared_ptr<base::Scratch>& scratch = cache.ScratchFor(entries);
  base::Array<source::Key> added(scratch);
  base::Array<source::Key> removed(scratch);
  kv::Iterator blocks = snapshot.NewIterator(kv::Family::kChanges);
  for (const CommitRecord& commit : commits)
    RETURN_IF_ERROR(AppendEntries(blocks, commit, added, removed));
  CancelOut(added, removed);
  return source::Change{source::ShareEntries(std::move(added), scratch),
                        source::ShareEntries(std::move(removed), scratch)};
}

// The places of the largest changes that can be read where they lie, ascending.
std::vector<size_t> ChooseStored(std::span<const CommitRecord> commits, size_t room,
                                 uint64_t largest_stored, uint64_t least_stored) {
  std::vector<size_t> places;
  for (size_t i = 0; i < commits.size(); ++i) {
    if (commits[i].layout == Layout::kAllOrders && commits[i].change_size() >= least_stored) {
      places.push_back(i);
    }
  }
  const auto size_at = [&](size_t i) { return commits[i].change_size(); };
  std::ranges::sort(places, std::greater(), size_at);
  // One that dwarfs the layers that are there already gets a place of its own.
  if (room == 0 && !places.empty() && size_at(places.front()) > kLayerRatio * largest_stored)
    room = 1;
  places.resize(std::min(places.size(), room));
  std::ranges::sort(places);
  return places;
}

}  // namespace

absl::Status Span::Extend(std::span<const CommitRecord> commits, const kv::Snapshot& snapshot,
                          const SpanCache& cache, uint64_t least_stored) {
  size_t room = kMostStoredLayers;
  uint64_t largest = 0;
  for (const Layer& layer : layers_) {
    if (!layer.stored) continue;
    room -= std::min<size_t>(room, 1);
    largest = std::max(largest, layer.stored->change_size());
  }
  size_t next = 0;
  for (const size_t place : ChooseStored(commits, room, largest, least_stored)) {
    ASSIGN_OR_RETURN(source::Change before,
                     LoadChanges(commits.subspan(next, place - next), snapshot, cache));
    RETURN_IF_ERROR(Push(std::move(before), cache));
    layers_.push_back({.stored = commits[place]});
    next = place + 1;
  }
  ASSIGN_OR_RETURN(source::Change rest, LoadChanges(commits.subspan(next), snapshot, cache));
  return Push(std::move(rest), cache);
}

absl::Status Span::Push(source::Change change, const SpanCache& cache) {
  while (change.size() > 0 && !layers_.empty() && !layers_.back().stored) {
    const source::Change& lower = layers_.back().loaded;
    if (lower.size() > std::max(kSmallLayer, kLayerRatio * change.size())) break;
    ASSIGN_OR_RETURN(change,
                     Compose(lower, change, cache.ScratchFor(lower.size() + change.size())));
    layers_.pop_back();
  }
  if (change.size() > 0) layers_.push_back({.loaded = std::move(change)});
  return absl::OkStatus();
}

std::vector<Span::Sides> Span::Layers(const std::shared_ptr<const kv::Snapshot>& snapshot) const {
  std::vector<Sides> sides;
  sides.reserve(layers_.size());
  for (const Layer& layer : layers_) {
    if (layer.stored) {
      sides.push_back({StoredSide(snapshot, *layer.stored, Side::kAdded),
                       StoredSide(snapshot, *layer.stored, Side::kRemoved)});
    } else {
      sides.push_back({layer.loaded.added, layer.loaded.removed});
    }
  }
  return sides;
}

std::shared_ptr<const source::KeySet> Span::Redo(
    std::shared_ptr<const source::KeySet> keys,
    const std::shared_ptr<const kv::Snapshot>& snapshot) const {
  for (const Sides& layer : Layers(snapshot))
    keys = source::OverlayKeys(keys, layer.added, layer.removed);
  return keys;
}

std::shared_ptr<const source::KeySet> Span::Undo(
    std::shared_ptr<const source::KeySet> keys,
    const std::shared_ptr<const kv::Snapshot>& snapshot) const {
  for (std::vector<Sides> layers = Layers(snapshot); !layers.empty(); layers.pop_back()) {
    keys = source::OverlayKeys(keys, layers.back().removed, layers.back().added);
  }
  return keys;
}

uint64_t Span::loaded() const {
  uint64_t entries = 0;
  for (const Layer& layer : layers_) entries += layer.loaded.size();
  return entries;
}

SpanCache::SpanCache(std::shared_ptr<base::Scratch> scratch)
    : scratch_(std::move(scratch)),
      on_disk_(std::make_shared<base::Scratch>(0, scratch_->directory)) {}

const std::shared_ptr<base::Scratch>& SpanCache::ScratchFor(uint64_t entries) const {
  return entries * kLoadedEntryBytes <= scratch_->memory.limit_bytes() / 16 ? scratch_ : on_disk_;
}

std::shared_ptr<const Span> SpanCache::Find(const Key& key) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(spans_, key, [](const auto& entry) { return entry.first; });
  if (found == spans_.end()) return nullptr;
  spans_.splice(spans_.begin(), spans_, found);
  return found->second;
}

void SpanCache::Add(const Key& key, std::shared_ptr<const Span> span, const Key& extended) {
  const std::lock_guard lock(mutex_);
  spans_.remove_if([&](const auto& entry) {
    return entry.first == key || entry.first == extended || entry.first.epoch < key.epoch;
  });
  spans_.emplace_front(key, std::move(span));
  uint64_t bytes = 0;
  size_t kept = 0;
  for (const auto& entry : spans_) {
    bytes += entry.second->loaded() * kLoadedEntryBytes;
    if (kept >= kLeastCachedSpans &&
        (kept == kMostCachedSpans || bytes > scratch_->memory.limit_bytes() / 8))
      break;
    ++kept;
  }
  spans_.resize(kept);
}

}  // namespace tercet::history
