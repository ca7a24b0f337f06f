// What a run of commits changed, in a form that an overlay can read.
#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "history/commit.h"
#include "kv/snapshot.h"
#include "source/change.h"

namespace tercet::history {

class SpanCache;

// Layers, oldest first, each net against the version that those before it give. It holds no
// snapshot, and is good for any in which its commits are stored alike.
class Span {
 public:
  // Adds later commits, oldest first. None may have Layout::kImplied. A change of fewer entries
  // than `least_stored` is always loaded.
  absl::Status Extend(std::span<const CommitRecord> commits, const kv::Snapshot& snapshot,
                      const SpanCache& cache, uint64_t least_stored);

  // The span's last version, given its first; and the other way round.
  std::shared_ptr<const source::KeySet> Redo(
      std::shared_ptr<const source::KeySet> keys,
      const std::shared_ptr<const kv::Snapshot>& snapshot) const;
  std::shared_ptr<const source::KeySet> Undo(
      std::shared_ptr<const source::KeySet> keys,
      const std::shared_ptr<const kv::Snapshot>& snapshot) const;

  struct Sides {
    std::shared_ptr<const source::KeySet> added;
    std::shared_ptr<const source::KeySet> removed;
  };
  std::vector<Sides> Layers(const std::shared_ptr<const kv::Snapshot>& snapshot) const;

  // The entries that were loaded.
  uint64_t loaded() const;

 private:
  struct Layer {
    source::Change loaded;
    // If it is set, the layer is this commit's change, read where it lies.
    std::optional<CommitRecord> stored;
  };

  absl::Status Push(source::Change change, const SpanCache& cache);

  std::vector<Layer> layers_;
};

// The spans that were read last, so that a version after one more commit costs that commit alone.
// Threads may share one.
class SpanCache {
 public:
  struct Key {
    // State::epoch.
    uint64_t epoch;
    uint64_t ancestor;
    uint64_t descendant;

    friend bool operator==(const Key&, const Key&) = default;
  };

  explicit SpanCache(std::shared_ptr<base::Scratch> scratch);

  std::shared_ptr<const Span> Find(const Key& key);
  // `span` takes the place of the one that it was made from, if there was one.
  void Add(const Key& key, std::shared_ptr<const Span> span, const Key& extended);
  // Where so many entries go. Long arrays are mapped files, so that they leave memory to queries.
  const std::shared_ptr<base::Scratch>& ScratchFor(uint64_t entries) const;

 private:
  const std::shared_ptr<base::Scratch> scratch_;
  const std::shared_ptr<base::Scratch> on_disk_;

  std::mutex mutex_;
  std::list<std::pair<Key, std::shared_ptr<const Span>>> spans_;  // The latest first.
};

}  // namespace tercet::history
