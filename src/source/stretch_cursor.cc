#include "source/stretch_cursor.h"

#include "source/key_reader.h"

namespace tercet::source {
namespace {

class StretchCursor final : public Cursor {
 public:
  StretchCursor(const KeySet& base, const SortedKeys* added, const SortedKeys* removed,
                IndexOrder order)
      : base_(base.OpenCursor(order)),
        all_added_(IndexOf(added, order)),
        all_removed_(IndexOf(removed, order)),
        last_column_(LayoutOf(order).width - 1) {}

  void Seek(const KeyRange& range) override {
    added_ = all_added_ != nullptr ? all_added_->Find(range) : std::span<const Key>();
    removed_ = all_removed_ != nullptr ? all_removed_->Find(range) : std::span<const Key>();
    if (added_.empty() && removed_.empty()) {
      change_ = nullptr;
      return base_->Seek(range);
    }
    last_ = range.last;
    SeekStretch(range.first);
  }

  absl::StatusOr<size_t> Next(const Columns& columns, size_t capacity) override {
    if (!status_.ok()) [[unlikely]] {
      return status_;
    }
    if (change_ == nullptr) return base_->Next(columns, capacity);
    size_t count = 0;
    while (count < capacity) {
      ASSIGN_OR_RETURN(const size_t read,
                       base_->Next(ColumnsFrom(columns, count), capacity - count));
      count += read;
      if (count == capacity || change_ == nullptr) break;
      Key after = *change_;
      if (!added_.empty() && change_ == added_.data()) {
        PutKey(after, columns, count++);
        added_ = added_.subspan(1);
      } else {
        removed_ = removed_.subspan(1);
      }
      after[last_column_] = TermId(after[last_column_].bits() + 1);
      SeekStretch(after);
    }
    return count;
  }

  void Hint(std::span<const Key> firsts) override { base_->Hint(firsts); }

 private:
  const SortedKeys::Index* IndexOf(const SortedKeys* keys, IndexOrder order) {
    if (keys == nullptr || keys->size(order) == 0) return nullptr;
    const absl::StatusOr<const SortedKeys::Index*> index = keys->IndexOf(order);
    status_.Update(index.status());
    return index.value_or(nullptr);
  }

  // From `first` up to the next change, which it finds.
  void SeekStretch(const Key& first) {
    if (added_.empty() && removed_.empty()) {
      change_ = nullptr;
      return base_->Seek({first, last_});
    }
    const bool adds = !added_.empty() && (removed_.empty() || added_[0] < removed_[0]);
    change_ = adds ? added_.data() : removed_.data();
    Key before = *change_;
    before[last_column_] = TermId(before[last_column_].bits() - 1);
    base_->Seek({first, before});
  }

  std::unique_ptr<Cursor> base_;
  absl::Status status_;
  const SortedKeys::Index* all_added_;
  const SortedKeys::Index* all_removed_;
  size_t last_column_;

  // The changes in the range that are still to come, and the first of them.
  std::span<const Key> added_;
  std::span<const Key> removed_;
  const Key* change_ = nullptr;
  Key last_;
};

}  // namespace

std::unique_ptr<Cursor> NewStretchCursor(const KeySet& base, const SortedKeys* added,
                                         const SortedKeys* removed, IndexOrder order) {
  return std::make_unique<StretchCursor>(base, added, removed, order);
}

}  // namespace tercet::source
