#include "transaction/dense_layer.h"

#include <limits>
#include <mutex>

#include "base/status.h"

namespace tercet::transaction {
namespace {

// Rough costs, of which only the proportions matter.
constexpr uint64_t kIndexSeekNs = 5'000;
constexpr uint64_t kIndexKeyNs = 250;
constexpr uint64_t kSeeksPerOpening = 4;
constexpr uint64_t kLoadCommitNs = 10'000;
constexpr uint64_t kLoadEntryNs = 250;
// A read waits this long for commits to be loaded. A writer's test for keys never waits.
constexpr uint64_t kReadersPatienceNs = 2'000'000;
// A process that has read for a while is likely to go on, so it loads so many times earlier.
constexpr uint64_t kReadersEagerness = 8;

}  // namespace

class LayeredKeys final : public source::KeySet {
 public:
  LayeredKeys(std::shared_ptr<DenseLayer> layer, const Head& head,
              std::shared_ptr<const history::History> history,
              std::shared_ptr<const source::KeySet> index)
      : layer_(std::move(layer)),
        head_(head),
        history_(std::move(history)),
        index_(std::move(index)) {
    if (head.dense.changes == 0) fast_ = &layer_->file_->keys();
  }

  // The keys through the file, or null if the index is to be read instead.
  const KeySet* Fast(uint64_t patience_ns) const {
    if (index_ != nullptr && layer_->file_->damaged()) return nullptr;
    if (const KeySet* fast = fast_.load(std::memory_order_acquire)) return fast;
    return index_ == nullptr ||
                   LoadingNs() <=
                       (layer_->spent_ns_ * (patience_ns > 0 ? kReadersEagerness : 1)) + patience_ns
               ? Load()
               : nullptr;
  }
  // Null if nothing stands in for the file.
  const KeySet* index() const { return index_.get(); }
  // Why Fast gave null, if there is no index.
  absl::Status failure() const {
    const std::lock_guard lock(mutex_);
    return failure_;
  }
  void Spend(uint64_t seeks, uint64_t keys) const {
    layer_->spent_ns_ += (seeks * kIndexSeekNs) + (keys * kIndexKeyNs);
  }

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override;

  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    if (range == source::KeyRange()) return head_.counts.of(order);
    if (const KeySet* fast = Fast(kReadersPatienceNs)) {
      absl::StatusOr<uint64_t> count = fast->Count(order, range);
      if (count.ok() || index_ == nullptr) return count;
    }
    return source::CountByScan(*this, order, range, std::numeric_limits<uint64_t>::max());
  }

  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    if (range == source::KeyRange()) return head_.counts.of(order);
    if (const KeySet* fast = Fast(kReadersPatienceNs)) {
      absl::StatusOr<uint64_t> estimate = fast->Estimate(order, range);
      if (estimate.ok() || index_ == nullptr) return estimate;
    }
    if (index_ == nullptr) return failure();
    Spend(10, 0);
    return index_->Estimate(order, range);
  }

  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    if (const KeySet* fast = Fast(0)) {
      absl::Status status = fast->Contains(order, keys, found);
      if (status.ok() || index_ == nullptr) return status;
    }
    if (index_ == nullptr) return failure();
    Spend(keys.size() / 2, 0);
    return index_->Contains(order, keys, found);
  }

  // Even while the index answers, since a plan for a fast source soon pays for loading the commits.
  bool IsFast() const override {
    const KeySet* fast = fast_.load(std::memory_order_acquire);
    return !layer_->file_->damaged() && (fast == nullptr || fast->IsFast());
  }
  absl::StatusOr<std::vector<source::Key>> Sample(IndexOrder order, const source::KeyRange& range,
                                                  size_t count) const override {
    absl::StatusOr<std::vector<source::Key>> sample =
        layer_->file_->keys().Sample(order, range, count);
    return sample.ok() || index_ == nullptr ? sample : std::vector<source::Key>();
  }

 private:
  uint64_t LoadingNs() const {
    uint64_t commit = layer_->loaded_commit_;
    uint64_t changes = layer_->loaded_changes_;
    if (commit > head_.history.main || changes > head_.dense.changes) {
      commit = head_.dense.commit;
      changes = 0;
    }
    return ((head_.history.main - commit) * kLoadCommitNs) +
           ((head_.dense.changes - changes) * kLoadEntryNs);
  }

  const KeySet* Load() const {
    std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock.owns_lock()) {
      if (index_ != nullptr) return nullptr;
      lock.lock();
    }
    if (loaded_ != nullptr || (index_ != nullptr && !failure_.ok())) return loaded_.get();
    absl::StatusOr<std::shared_ptr<const KeySet>> keys =
        history_->ReplayMain(head_.dense.commit, dense::KeysOf(layer_->file_));
    if (!keys.ok()) {
      failure_ = keys.status();
      return nullptr;
    }
    loaded_ = *std::move(keys);
    if (head_.history.main > layer_->loaded_commit_) {
      layer_->loaded_commit_ = head_.history.main;
      layer_->loaded_changes_ = head_.dense.changes;
    }
    layer_->spent_ns_ = 0;
    fast_.store(loaded_.get(), std::memory_order_release);
    return loaded_.get();
  }

  const std::shared_ptr<DenseLayer> layer_;
  const Head head_;
  const std::shared_ptr<const history::History> history_;
  const std::shared_ptr<const KeySet> index_;

  mutable std::atomic<const KeySet*> fast_ = nullptr;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const KeySet> loaded_;
  mutable absl::Status failure_;
};

namespace {

// The file and the index hold the same keys, so it can change from one to the other within a range
// by skipping the keys that it has given.
class LayeredCursor final : public source::Cursor {
 public:
  LayeredCursor(const LayeredKeys& keys, IndexOrder order) : keys_(keys), order_(order) {
    if (const source::KeySet* fast = keys.Fast(kReadersPatienceNs)) {
      cursor_ = fast->OpenCursor(order);
      is_fast_ = true;
    } else if (keys.index() != nullptr) {
      keys.Spend(kSeeksPerOpening, 0);
      cursor_ = keys.index()->OpenCursor(order);
    }
  }

  void Seek(const source::KeyRange& range) override {
    range_ = range;
    given_ = 0;
    if (!is_fast_) keys_.Spend(1, 0);
    if (cursor_ != nullptr) cursor_->Seek(range);
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    if (!is_fast_) [[unlikely]] {
      return NextSlowly(columns, capacity);
    }
    absl::StatusOr<size_t> count = cursor_->Next(columns, capacity);
    if (!count.ok()) [[unlikely]] {
      if (keys_.index() == nullptr) return count;
      is_fast_ = false;
      has_failed_ = true;
      RETURN_IF_ERROR(ChangeTo(*keys_.index()));
      return NextSlowly(columns, capacity);
    }
    given_ += *count;
    return count;
  }

  void Hint(std::span<const source::Key> firsts) override {
    if (is_fast_) cursor_->Hint(firsts);
  }

 private:
  static constexpr size_t kKeysPerStep = 4096;

  absl::Status ChangeTo(const source::KeySet& keys) {
    cursor_ = keys.OpenCursor(order_);
    cursor_->Seek(range_);
    return cursor_->Next({}, given_).status();
  }

  absl::StatusOr<size_t> NextSlowly(source::Columns columns, size_t capacity) {
    if (cursor_ == nullptr) return keys_.failure();
    size_t count = 0;
    while (count < capacity) {
      if (const source::KeySet* fast = has_failed_ ? nullptr : keys_.Fast(kReadersPatienceNs)) {
        is_fast_ = ChangeTo(*fast).ok();
        has_failed_ = !is_fast_;
        if (has_failed_) RETURN_IF_ERROR(ChangeTo(*keys_.index()));
        ASSIGN_OR_RETURN(const size_t rest, Next(columns, capacity - count));
        return count + rest;
      }
      const size_t wanted = std::min(capacity - count, kKeysPerStep);
      ASSIGN_OR_RETURN(const size_t read, cursor_->Next(columns, wanted));
      keys_.Spend(0, read);
      given_ += read;
      count += read;
      if (read < wanted) break;
      columns = source::ColumnsFrom(columns, read);
    }
    return count;
  }

  const LayeredKeys& keys_;
  IndexOrder order_;
  // Null if the commits could not be loaded and there is no index.
  std::unique_ptr<source::Cursor> cursor_;
  bool is_fast_ = false;
  bool has_failed_ = false;
  source::KeyRange range_;
  size_t given_ = 0;
};

class LayeredTerms final : public source::Dictionary {
 public:
  LayeredTerms(std::shared_ptr<const dense::File> file, uint64_t terms,
               std::shared_ptr<const source::Dictionary> stored, bool complete)
      : file_(std::move(file)),
        stored_(std::move(stored)),
        has_newer_(terms != file_->catalog().terms),
        complete_(complete) {}

  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override {
    return Ask([&](const Dictionary& table) { return table.FindStored(terms, ids); });
  }

  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override {
    return Ask([&](const Dictionary& table) { return table.DecodeStored(ids, terms); });
  }

  std::optional<source::ValueZone> ZoneOf(TermId id) const override {
    // Newer terms follow the file's last in its block.
    const TermId last(id.tag(), file_->catalog().sequence_limit - 1);
    if (file_->catalog().sequence_limit == 0 || id > last) return std::nullopt;
    std::optional<source::ValueZone> zone = file_->terms().ZoneOf(id);
    if (zone) zone->last = std::min(zone->last, last);
    return zone;
  }

  absl::Status Scan(uint64_t first_sequence, const source::TermVisitor& visit) const override {
    bool refused = false;
    absl::Status status =
        file_->terms().Scan(first_sequence, [&](uint64_t sequence, rdf::TermView term) {
          first_sequence = sequence + 1;
          absl::Status visited = visit(sequence, term);
          refused = !visited.ok();
          return visited;
        });
    if (status.ok()) {
      first_sequence = std::max(first_sequence, file_->catalog().sequence_limit);
    } else if (refused || !complete_) {
      return status;
    }
    return stored_->Scan(first_sequence, visit);
  }

 private:
  // Each table fills in what is still empty.
  template <typename Question>
  absl::Status Ask(const Question& question) const {
    if (!complete_ || !file_->damaged()) {
      absl::Status status = question(file_->terms());
      if (status.ok() ? !has_newer_ : !complete_) return status;
    }
    return question(*stored_);
  }

  const std::shared_ptr<const dense::File> file_;
  const std::shared_ptr<const source::Dictionary> stored_;
  const bool has_newer_;
  const bool complete_;
};

}  // namespace

std::unique_ptr<source::Cursor> LayeredKeys::OpenCursor(IndexOrder order) const {
  return std::make_unique<LayeredCursor>(*this, order);
}

std::shared_ptr<const source::KeySet> DenseLayer::Keys(
    const Head& head, std::shared_ptr<const history::History> history,
    std::shared_ptr<const source::KeySet> index) {
  return std::make_shared<LayeredKeys>(shared_from_this(), head, std::move(history),
                                       std::move(index));
}

std::shared_ptr<const source::Dictionary> DenseLayer::Terms(
    const Head& head, std::shared_ptr<const source::Dictionary> stored, bool complete) const {
  return std::make_shared<LayeredTerms>(file_, head.terms, std::move(stored), complete);
}

}  // namespace tercet::transaction
