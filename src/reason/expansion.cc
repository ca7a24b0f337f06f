#include "reason/expansion.h"

#include <algorithm>

#include "source/key_reader.h"

namespace tercet::reason {
namespace {

size_t PositionOf(IndexOrder order, size_t column) {
  return source::LayoutOf(order).positions[column];
}

// Walks the keys as a tree, with a level for each column.
class ExpansionCursor final : public source::Cursor {
 public:
  ExpansionCursor(const source::KeySet& grouped, absl::StatusOr<Groups> groups, IndexOrder order,
                  const std::shared_ptr<base::Scratch>& scratch)
      : reader_(grouped, order), groups_(std::move(groups)), order_(order) {
    for (Level& level : levels_) level.values = base::Array<Value>(scratch);
  }

  void Seek(const source::KeyRange& range) override {
    range_ = range;
    depth_ = 0;
    status_ = groups_.ok() ? Open(0) : groups_.status();
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    RETURN_IF_ERROR(status_);
    size_t count = 0;
    while (count < capacity) {
      Level& level = levels_[depth_];
      if (level.at == level.end) {
        if (depth_ == 0) break;
        ++levels_[--depth_].at;
      } else if (depth_ < 2) {
        key_[depth_] = level.values[level.at].id;
        stored_[depth_] = level.values[level.at].stand_in;
        RETURN_IF_ERROR(status_ = Open(++depth_));
      } else {
        for (; count < capacity && level.at < level.end; ++level.at) {
          key_[2] = level.values[level.at].id;
          source::PutKey(key_, columns, count++);
        }
      }
    }
    return count;
  }

 private:
  struct Value {
    TermId id;
    TermId stand_in;
  };
  struct Level {
    // Ascending. They are kept while they come from the same stored keys.
    base::Array<Value> values;
    std::optional<source::KeyRange> source;
    size_t at = 0;
    size_t end = 0;
  };

  absl::Status Open(size_t column) {
    const auto is_on = [&](const source::Key& bound) {
      return std::equal(key_.ids.begin(), key_.ids.begin() + column, bound.ids.begin());
    };
    const TermId first = is_on(range_.first) ? range_.first[column] : TermId();
    const TermId last = is_on(range_.last) ? range_.last[column] : source::kGreatestId;
    Level& level = levels_[column];
    RETURN_IF_ERROR(first == last ? FillWith(first, column) : Fill(column));
    const auto place = [&](auto is_before) {
      return std::partition_point(level.values.begin(), level.values.end(), is_before) -
             level.values.begin();
    };
    level.at = place([&](const Value& value) { return value.id < first; });
    level.end =
        std::max<size_t>(level.at, place([&](const Value& value) { return value.id <= last; }));
    return absl::OkStatus();
  }

  absl::Status FillWith(TermId id, size_t column) {
    Level& level = levels_[column];
    level.source.reset();
    level.values.Truncate(0);
    if (id >= LimitAt(PositionOf(order_, column))) return absl::OkStatus();
    stored_[column] = groups_->StandIn(id);
    if (column == 2) {
      reader_.Seek(source::KeyRange::WithPrefix(stored_, 3));
      if (reader_.Peek() == nullptr) return reader_.status();
    }
    return level.values.Append({id, stored_[column]});
  }

  absl::Status Fill(size_t column) {
    Level& level = levels_[column];
    const source::KeyRange range = source::KeyRange::WithPrefix(stored_, column);
    if (level.source == range) return absl::OkStatus();
    level.source.reset();
    level.values.Truncate(0);
    const size_t position = PositionOf(order_, column);
    for (reader_.Seek(range); reader_.Peek() != nullptr;) {
      const source::Key key = *reader_.Peek();
      const TermId id = key[column];
      if (id < LimitAt(position)) RETURN_IF_ERROR(level.values.Append({id, id}));
      if (IsGroup(id)) {
        for (const Triple& member : groups_->MembersOf(id, position)) {
          RETURN_IF_ERROR(level.values.Append({member[2], id}));
        }
      }
      source::Key next = source::KeyRange::WithPrefix(key, column).first;
      next[column] = TermId(id.bits() + 1);
      if (!reader_.SkipNearTo(next)) reader_.Seek({next, range.last});
    }
    RETURN_IF_ERROR(reader_.status());
    const auto by_id = [](const Value& a, const Value& b) { return a.id < b.id; };
    if (!std::is_sorted(level.values.begin(), level.values.end(), by_id)) {
      std::sort(level.values.begin(), level.values.end(), by_id);
    }
    level.source = range;
    return absl::OkStatus();
  }

  source::KeyReader reader_;
  const absl::StatusOr<Groups> groups_;
  const IndexOrder order_;
  source::KeyRange range_;
  std::array<Level, 3> levels_;
  size_t depth_ = 0;
  // The columns above the current level, as readers see them and as they are stored.
  source::Key key_;
  source::Key stored_;
  absl::Status status_;
};

class Expansion final : public source::KeySet {
 public:
  Expansion(SharedKeys grouped, GroupLoader load_groups, std::shared_ptr<base::Scratch> scratch)
      : grouped_(std::move(grouped)),
        load_groups_(std::move(load_groups)),
        scratch_(std::move(scratch)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    if (!IsTripleOrder(order)) return grouped_->OpenCursor(order);
    return std::make_unique<ExpansionCursor>(*grouped_, load_groups_(), order, scratch_);
  }

  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    const size_t pinned = PinnedColumns(range);
    if (range == source::KeyRange::WithPrefix(range.first, pinned)) {
      return CountWithPrefix(order, range.first, pinned, UINT64_MAX);
    }
    return source::CountByScan(*this, order, range, UINT64_MAX);
  }

  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    constexpr uint64_t kMostKeysForEstimate = 10'000;
    return CountWithPrefix(order, range.first, PinnedColumns(range), kMostKeysForEstimate);
  }

  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    ASSIGN_OR_RETURN(const Groups groups, load_groups_());
    std::vector<source::Key> stored(keys.size());
    for (size_t i = 0; i < keys.size() && IsTripleOrder(order); ++i) {
      const Triple key = Triple::Of(keys[i]);
      if (IsRdf(FromOrder(order, key))) stored[i] = groups.StandIn(key).key();
    }
    return grouped_->Contains(order, stored, found);
  }

 private:
  // It stops after `most_read` stored keys, once they have stood for any.
  absl::StatusOr<uint64_t> CountWithPrefix(IndexOrder order, source::Key prefix, size_t columns,
                                           uint64_t most_read) const {
    if (!IsTripleOrder(order)) return 0;
    ASSIGN_OR_RETURN(const Groups groups, load_groups_());
    for (size_t column = 0; column < columns; ++column) {
      if (prefix[column] >= LimitAt(PositionOf(order, column))) return 0;
      prefix[column] = groups.StandIn(prefix[column]);
    }
    source::KeyReader reader(*grouped_, order);
    reader.Seek(source::KeyRange::WithPrefix(prefix, columns));
    uint64_t count = 0;
    for (uint64_t read = 0; reader.Peek() != nullptr && (read < most_read || count == 0); ++read) {
      uint64_t product = 1;
      for (size_t column = columns; column < 3; ++column) {
        const TermId id = (*reader.Peek())[column];
        const size_t position = PositionOf(order, column);
        product *= IsGroup(id) ? groups.MembersOf(id, position).size()
                               : static_cast<size_t>(id < LimitAt(position));
      }
      count += product;
      reader.Skip();
    }
    RETURN_IF_ERROR(reader.status());
    return count;
  }

  const SharedKeys grouped_;
  const GroupLoader load_groups_;
  const std::shared_ptr<base::Scratch> scratch_;
};

}  // namespace

SharedKeys ExpandGroups(SharedKeys grouped, GroupLoader load_groups,
                        std::shared_ptr<base::Scratch> scratch) {
  return std::make_shared<const Expansion>(std::move(grouped), std::move(load_groups),
                                           std::move(scratch));
}

}  // namespace tercet::reason
