#include "sparql/runtime/graph_views.h"

#include <algorithm>
#include <limits>

#include "base/merge_heap.h"
#include "base/status.h"
#include "source/key_reader.h"

namespace tercet::sparql {
namespace {

using source::Key;
using source::KeyRange;

constexpr uint32_t kViewKeysPerCheck = 4096;

bool IsTripleOrder(IndexOrder order) { return order <= IndexOrder::kOsp; }
bool StartsWithGraph(IndexOrder order) {
  return source::LayoutOf(order).positions[0] == source::kGraph;
}

// The order that sorts triples as `order` does, in the group of three that starts at `group`.
IndexOrder RotatedLike(IndexOrder order, IndexOrder group) {
  return static_cast<IndexOrder>(static_cast<int>(group) + (static_cast<int>(order) % 3));
}

absl::StatusOr<uint64_t> CountWholeRange(const source::KeySet& keys, IndexOrder order,
                                         const KeyRange& range) {
  return source::CountByScan(keys, order, range, std::numeric_limits<uint64_t>::max());
}

// Moves the triple of a graph-first key to the next or the previous one. False if there is none.
bool StepTriple(Key& key, bool up) {
  const TermId wrapped = up ? TermId() : source::kGreatestId;
  for (size_t column = 3; column > 0; --column) {
    key[column] = TermId(up ? key[column].bits() + 1 : key[column].bits() - 1);
    if (key[column] != wrapped) return true;
  }
  return false;
}

Key WithGraphFirst(TermId graph, const Key& key) { return {{graph, key[0], key[1], key[2]}}; }

// The part of `range` that lies in one graph, as graph-first keys. Nothing if there is none.
std::optional<KeyRange> RangeInGraph(IndexOrder order, const KeyRange& range, TermId graph) {
  KeyRange inner = {WithGraphFirst(graph, range.first), WithGraphFirst(graph, range.last)};
  if (!IsTripleOrder(order)) {
    if (graph < range.first[3] && !StepTriple(inner.first, /*up=*/true)) return std::nullopt;
    if (graph > range.last[3] && !StepTriple(inner.last, /*up=*/false)) return std::nullopt;
  }
  if (inner.last < inner.first) return std::nullopt;
  return inner;
}

class OneGraphCursor final : public source::Cursor {
 public:
  OneGraphCursor(const source::KeySet& base, IndexOrder order, TermId graph)
      : inner_(base.OpenCursor(RotatedLike(order, IndexOrder::kGspo))),
        order_(order),
        graph_(graph) {}

  void Seek(const KeyRange& range) override {
    const std::optional<KeyRange> inner = RangeInGraph(order_, range, graph_);
    is_empty_ = !inner;
    if (inner) inner_->Seek(*inner);
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    if (is_empty_) return 0;
    ASSIGN_OR_RETURN(const size_t count,
                     inner_->Next({nullptr, columns[0], columns[1], columns[2]}, capacity));
    if (!IsTripleOrder(order_) && columns[3] != nullptr) std::fill_n(columns[3], count, graph_);
    return count;
  }

 private:
  std::unique_ptr<source::Cursor> inner_;
  IndexOrder order_;
  TermId graph_;
  bool is_empty_ = true;
};

class OneGraphView final : public source::KeySet {
 public:
  OneGraphView(SharedKeySet base, TermId graph) : base_(std::move(base)), graph_(graph) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    return std::make_unique<OneGraphCursor>(*base_, order, graph_);
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const override {
    const std::optional<KeyRange> inner = RangeInGraph(order, range, graph_);
    return inner ? base_->Count(RotatedLike(order, IndexOrder::kGspo), *inner) : 0;
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const override {
    const std::optional<KeyRange> inner = RangeInGraph(order, range, graph_);
    return inner ? base_->Estimate(RotatedLike(order, IndexOrder::kGspo), *inner) : 0;
  }
  absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                        std::vector<bool>& found) const override {
    std::vector<Key> inner(keys.size());
    for (size_t i = 0; i < keys.size(); ++i) inner[i] = WithGraphFirst(graph_, keys[i]);
    RETURN_IF_ERROR(base_->Contains(RotatedLike(order, IndexOrder::kGspo), inner, found));
    if (IsTripleOrder(order)) return absl::OkStatus();
    for (size_t i = 0; i < keys.size(); ++i) found[i] = found[i] && keys[i][3] == graph_;
    return absl::OkStatus();
  }
  bool IsFast() const override { return base_->IsFast(); }
  absl::StatusOr<std::vector<Key>> Sample(IndexOrder order, const KeyRange& range,
                                          size_t count) const override {
    const std::optional<KeyRange> inner = RangeInGraph(order, range, graph_);
    if (!inner) return std::vector<Key>();
    ASSIGN_OR_RETURN(std::vector<Key> sample,
                     base_->Sample(RotatedLike(order, IndexOrder::kGspo), *inner, count));
    for (Key& key : sample)
      key = {{key[1], key[2], key[3], IsTripleOrder(order) ? TermId() : graph_}};
    return sample;
  }

 private:
  SharedKeySet base_;
  TermId graph_;
};

// The graphs that a range of graph-first keys reaches.
std::span<const TermId> GraphsInRange(std::span<const TermId> graphs, const KeyRange& range) {
  const auto first = std::lower_bound(graphs.begin(), graphs.end(), range.first[0]);
  return {first, std::upper_bound(first, graphs.end(), range.last[0])};
}

KeyRange ClipToGraph(const KeyRange& range, TermId graph) {
  const KeyRange whole = KeyRange::WithPrefix({{graph}}, 1);
  return {std::max(range.first, whole.first), std::min(range.last, whole.last)};
}

// Reads a graph-first order by seeking from one chosen graph to the next.
class GraphByGraphCursor final : public source::Cursor {
 public:
  GraphByGraphCursor(std::unique_ptr<source::Cursor> inner, std::span<const TermId> graphs,
                     const Limits& limits)
      : inner_(std::move(inner)), graphs_(graphs), limits_(limits) {}

  void Seek(const KeyRange& range) override {
    range_ = range;
    left_ = GraphsInRange(graphs_, range);
    SeekGraph();
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    size_t count = 0;
    while (count < capacity && !left_.empty()) {
      source::Columns rest = columns;
      for (TermId*& column : rest) column = column == nullptr ? nullptr : column + count;
      ASSIGN_OR_RETURN(const size_t read, inner_->Next(rest, capacity - count));
      count += read;
      if (count == capacity) break;
      left_ = left_.subspan(1);
      if (!left_.empty()) RETURN_IF_ERROR(limits_.Check());
      SeekGraph();
    }
    return count;
  }

 private:
  void SeekGraph() {
    if (!left_.empty()) inner_->Seek(ClipToGraph(range_, left_.front()));
  }

  std::unique_ptr<source::Cursor> inner_;
  std::span<const TermId> graphs_;
  const Limits& limits_;
  KeyRange range_;
  std::span<const TermId> left_;  // The graph being read, and those after it.
};

// The keys of a graph-last order whose triples, or whole keys, are in `range` of `order`.
KeyRange RangeAcrossGraphs(IndexOrder order, KeyRange range) {
  if (IsTripleOrder(order)) {
    range.first[3] = TermId();
    range.last[3] = source::kGreatestId;
  }
  return range;
}

// Reads a graph-last order and passes over other graphs. For a triple order it drops the graph, and
// with it the repeats, which are neighbours.
class AcrossGraphsCursor final : public source::Cursor {
 public:
  AcrossGraphsCursor(const source::KeySet& base, IndexOrder order,
                     const std::optional<std::vector<TermId>>& graphs, const Limits& limits)
      : reader_(base, RotatedLike(order, IndexOrder::kSpog)),
        order_(order),
        graphs_(graphs),
        limits_(limits) {}

  void Seek(const KeyRange& range) override {
    reader_.Seek(RangeAcrossGraphs(order_, range));
    previous_ = {};
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    size_t count = 0;
    for (; count < capacity && reader_.Peek() != nullptr; reader_.Skip()) {
      if (++steps_ % kViewKeysPerCheck == 0) RETURN_IF_ERROR(limits_.Check());
      Key key = *reader_.Peek();
      if (graphs_ && !std::binary_search(graphs_->begin(), graphs_->end(), key[3])) continue;
      if (IsTripleOrder(order_)) key[3] = TermId();
      if (key == previous_) continue;
      previous_ = key;
      source::PutKey(key, columns, count++);
    }
    RETURN_IF_ERROR(reader_.status());
    return count;
  }

 private:
  source::KeyReader reader_;
  IndexOrder order_;
  const std::optional<std::vector<TermId>>& graphs_;
  const Limits& limits_;
  Key previous_;
  uint32_t steps_ = 0;
};

class ManyGraphsView final : public source::KeySet {
 public:
  ManyGraphsView(SharedKeySet base, std::optional<std::vector<TermId>> graphs, Limits limits)
      : base_(std::move(base)), graphs_(std::move(graphs)), limits_(std::move(limits)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    if (!StartsWithGraph(order)) {
      return std::make_unique<AcrossGraphsCursor>(*base_, order, graphs_, limits_);
    }
    if (!graphs_) return base_->OpenCursor(order);
    return std::make_unique<GraphByGraphCursor>(base_->OpenCursor(order), *graphs_, limits_);
  }

  absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const override {
    return CountWholeRange(*this, order, range);
  }

  absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const override {
    if (!StartsWithGraph(order)) {
      return base_->Estimate(RotatedLike(order, IndexOrder::kSpog),
                             RangeAcrossGraphs(order, range));
    }
    if (!graphs_) return base_->Estimate(order, range);
    const std::span<const TermId> graphs = GraphsInRange(*graphs_, range);
    if (order == IndexOrder::kGraphs) return graphs.size();
    if (graphs.size() > kMostGraphsReadApart) return base_->Estimate(order, range);
    uint64_t sum = 0;
    for (const TermId graph : graphs) {
      ASSIGN_OR_RETURN(const uint64_t part, base_->Estimate(order, ClipToGraph(range, graph)));
      sum += part;
    }
    return sum;
  }

  absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                        std::vector<bool>& found) const override {
    if (IsTripleOrder(order)) return ContainsTriples(order, keys, found);
    RETURN_IF_ERROR(base_->Contains(order, keys, found));
    if (!graphs_) return absl::OkStatus();
    const size_t column = StartsWithGraph(order) ? 0 : 3;
    for (size_t i = 0; i < keys.size(); ++i) {
      found[i] = found[i] && std::binary_search(graphs_->begin(), graphs_->end(), keys[i][column]);
    }
    return absl::OkStatus();
  }

 private:
  absl::Status ContainsTriples(IndexOrder order, std::span<const Key> keys,
                               std::vector<bool>& found) const {
    found.assign(keys.size(), false);
    AcrossGraphsCursor cursor(*base_, order, graphs_, limits_);
    for (size_t i = 0; i < keys.size(); ++i) {
      cursor.Seek({keys[i], keys[i]});
      ASSIGN_OR_RETURN(const size_t count, cursor.Next({}, 1));
      found[i] = count > 0;
    }
    return absl::OkStatus();
  }

  SharedKeySet base_;
  std::optional<std::vector<TermId>> graphs_;
  Limits limits_;
};

class MergedViewCursor final : public source::Cursor {
 public:
  MergedViewCursor(std::span<const SharedKeySet> parts, IndexOrder order, const Limits& limits)
      : limits_(limits) {
    readers_.reserve(parts.size());
    for (const SharedKeySet& part : parts) readers_.emplace_back(*part, order);
  }

  void Seek(const KeyRange& range) override {
    std::vector<source::KeyReader*> started;
    for (source::KeyReader& reader : readers_) {
      reader.Seek(range);
      if (reader.Peek() != nullptr) started.push_back(&reader);
    }
    heap_ = Heap(std::move(started));
    previous_ = {};
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    size_t count = 0;
    while (count < capacity && !heap_.empty()) {
      if (++steps_ % kViewKeysPerCheck == 0) RETURN_IF_ERROR(limits_.Check());
      source::KeyReader& least = heap_.top();
      if (*least.Peek() != previous_) {
        previous_ = *least.Peek();
        source::PutKey(previous_, columns, count++);
      }
      least.Skip();
      heap_.Restore(least.Peek() != nullptr);
    }
    for (const source::KeyReader& reader : readers_) RETURN_IF_ERROR(reader.status());
    return count;
  }

 private:
  struct ByKey {
    bool operator()(source::KeyReader& a, source::KeyReader& b) const {
      return *a.Peek() < *b.Peek();
    }
  };
  using Heap = base::MergeHeap<source::KeyReader, ByKey>;

  const Limits& limits_;
  std::vector<source::KeyReader> readers_;
  Heap heap_ = Heap(std::vector<source::KeyReader*>());
  Key previous_;
  uint32_t steps_ = 0;
};

class MergedView final : public source::KeySet {
 public:
  MergedView(std::vector<SharedKeySet> parts, Limits limits)
      : parts_(std::move(parts)), limits_(std::move(limits)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    return std::make_unique<MergedViewCursor>(parts_, order, limits_);
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const override {
    return CountWholeRange(*this, order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const override {
    uint64_t sum = 0;
    for (const SharedKeySet& part : parts_) {
      ASSIGN_OR_RETURN(const uint64_t estimate, part->Estimate(order, range));
      sum += estimate;
    }
    return sum;
  }
  absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                        std::vector<bool>& found) const override {
    found.assign(keys.size(), false);
    std::vector<bool> in_part;
    for (const SharedKeySet& part : parts_) {
      RETURN_IF_ERROR(part->Contains(order, keys, in_part));
      for (size_t i = 0; i < keys.size(); ++i) found[i] = found[i] || in_part[i];
    }
    return absl::OkStatus();
  }

 private:
  std::vector<SharedKeySet> parts_;
  Limits limits_;
};

}  // namespace

SharedKeySet ViewOfGraph(SharedKeySet base, TermId graph) {
  return std::make_shared<OneGraphView>(std::move(base), graph);
}

SharedKeySet ViewOfGraphs(SharedKeySet base, std::optional<std::vector<TermId>> graphs,
                          const Limits& limits) {
  return std::make_shared<ManyGraphsView>(std::move(base), std::move(graphs), limits);
}

SharedKeySet MergeOfViews(std::vector<SharedKeySet> parts, const Limits& limits) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_shared<MergedView>(std::move(parts), limits);
}

}  // namespace tercet::sparql
