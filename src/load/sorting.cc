#include "load/sorting.h"

#include <algorithm>
#include <numeric>

#include "base/parallel.h"

namespace tercet::load {
namespace {

using source::kGraph;
using source::kObject;
using source::kPredicate;
using source::kSubject;

// Appends a spilled array to `items`.
template <typename T>
absl::Status Unspill(const base::SpillRange& range, base::Array<T>& items) {
  const size_t begin = items.size();
  const size_t bytes = range.end - range.begin;
  RETURN_IF_ERROR(items.Resize(begin + (bytes / sizeof(T))));
  ASSIGN_OR_RETURN(
      const size_t read,
      range.file->ReadAt(range.begin, {reinterpret_cast<char*>(items.data() + begin), bytes}));
  return read == bytes ? absl::OkStatus() : base::DataLoss("a temporary file was cut short");
}

// Renumbers a batch's terms by the rank of their IDs. Then rows sort as their keys do, and since
// the numbers are small, by counting. One stable pass turns an order into the next.
class BatchSorter {
 public:
  explicit BatchSorter(base::SpillWriter& out) : out_(out) {}

  absl::StatusOr<KeyRuns> Sort(const SpilledBatch& batch) {
    RETURN_IF_ERROR(Rank(batch));
    RETURN_IF_ERROR(spare_.Resize(rows_.size()));
    RETURN_IF_ERROR(counts_.Resize(ids_.size() + 1));

    Rows all = {rows_, spare_};
    if (std::ranges::any_of(all.rows, [](const Row& row) { return row[kGraph] != 0; }))
      SortBy(kGraph, all);
    const size_t triples =
        std::ranges::partition_point(all.rows, [](const Row& row) { return row[kGraph] == 0; }) -
        all.rows.begin();
    RETURN_IF_ERROR(
        WriteOrders({all.rows.first(triples), all.spare.first(triples)}, IndexOrder::kSpo));

    Rows named = {all.rows.subspan(triples), all.spare.subspan(triples)};
    RETURN_IF_ERROR(Write(named.rows, IndexOrder::kGraphs));
    const auto graph_entries =
        std::ranges::remove(named.rows, 0U, [](const Row& row) { return row[kSubject]; });
    const size_t quads = named.rows.size() - graph_entries.size();
    RETURN_IF_ERROR(
        WriteOrders({named.rows.first(quads), named.spare.first(quads)}, IndexOrder::kSpog));
    return std::move(runs_);
  }

 private:
  // Rows, and as much room to sort them into.
  struct Rows {
    std::span<Row> rows;
    std::span<Row> spare;
  };

  absl::Status Rank(const SpilledBatch& batch) {
    RETURN_IF_ERROR(ids_.Append(TermId()));
    RETURN_IF_ERROR(Unspill(batch.stored_ids, ids_));
    RETURN_IF_ERROR(Unspill(batch.inline_ids, ids_));
    struct Numbered {
      uint64_t id;
      uint32_t number;
    };
    base::Array<Numbered> terms;
    RETURN_IF_ERROR(terms.Resize(ids_.size()));
    for (uint32_t number = 0; number < terms.size(); ++number)
      terms[number] = {ids_[number].bits(), number};
    // The stored IDs are in order already if the store was empty.
    Numbered* const first_inline = terms.begin() + 1 + batch.stored_count;
    if (!std::ranges::is_sorted(terms.begin(), first_inline, {}, &Numbered::id)) {
      std::ranges::sort(terms.begin(), first_inline, {}, &Numbered::id);
    }
    std::ranges::sort(first_inline, terms.end(), {}, &Numbered::id);
    std::ranges::inplace_merge(terms, first_inline, {}, &Numbered::id);

    base::Array<uint32_t> ranks;
    RETURN_IF_ERROR(ranks.Resize(terms.size()));
    for (uint32_t rank = 0; rank < terms.size(); ++rank) {
      ids_[rank] = TermId(terms[rank].id);
      ranks[terms[rank].number] = rank;
    }
    RETURN_IF_ERROR(Unspill(batch.rows, rows_));
    for (Row& row : rows_) {
      for (uint32_t& number : row) number = ranks[number];
    }
    return absl::OkStatus();
  }

  // A stable sort, which leaves the rows' former order in `spare`.
  void SortBy(source::Position position, Rows& rows) {
    std::ranges::fill(counts_, 0);
    for (const Row& row : rows.rows) ++counts_[row[position] + 1];
    std::partial_sum(counts_.begin(), counts_.end(), counts_.begin());
    for (const Row& row : rows.rows) rows.spare[counts_[row[position]]++] = row;
    std::swap(rows.rows, rows.spare);
  }

  // `spo` is kSpo or kSpog. For kSpog the rows must be sorted by graph.
  absl::Status WriteOrders(Rows rows, IndexOrder spo) {
    if (rows.rows.empty()) return absl::OkStatus();
    SortBy(kObject, rows);
    SortBy(kPredicate, rows);
    // Each group of orders is declared as SPO, POS, OSP.
    for (const source::Position first : {kSubject, kObject, kPredicate}) {
      SortBy(first, rows);
      RETURN_IF_ERROR(Write(rows.rows, static_cast<IndexOrder>(static_cast<int>(spo) + first)));
      if (spo == IndexOrder::kSpo) continue;
      Rows by_graph = rows;
      SortBy(kGraph, by_graph);
      RETURN_IF_ERROR(Write(by_graph.rows,
                            static_cast<IndexOrder>(static_cast<int>(IndexOrder::kGspo) + first)));
    }
    return absl::OkStatus();
  }

  absl::Status Write(std::span<const Row> rows, IndexOrder order) {
    if (rows.empty()) return absl::OkStatus();
    const source::Layout layout = source::LayoutOf(order);
    KeyRunWriter writer(out_, layout.width);
    const TermId* const ids = ids_.data();
    for (size_t i = 0; i < rows.size(); ++i) {
      const Row& row = rows[i];
      // Other repeats are rare, and go when the runs are merged.
      if (order == IndexOrder::kGraphs && i > 0 && row[kGraph] == rows[i - 1][kGraph]) continue;
      writer.Write([&](size_t column) { return ids[row[layout.positions[column]]]; });
    }
    ASSIGN_OR_RETURN(runs_[static_cast<size_t>(order)].emplace_back(), writer.Finish());
    return absl::OkStatus();
  }

  base::SpillWriter& out_;
  base::Array<TermId> ids_;  // By rank.
  base::Array<Row> rows_;
  base::Array<Row> spare_;
  base::Array<uint32_t> counts_;
  KeyRuns runs_;
};

uint64_t RowCount(const SpilledBatch& batch) {
  return (batch.rows.end - batch.rows.begin) / sizeof(Row);
}

}  // namespace

absl::StatusOr<KeyRuns> SortBatches(Job& job, std::vector<SpilledBatch> batches) {
  uint64_t total = 0;
  for (const SpilledBatch& batch : batches) total += RowCount(batch);
  RETURN_IF_ERROR(job.StartPhase(LoadProgress::Phase::kSorting, total));
  // The largest go first, so that the workers end together.
  std::ranges::sort(batches, std::greater(), RowCount);

  std::mutex mutex;
  KeyRuns all;
  RETURN_IF_ERROR(base::RunTasks(batches.size(), job.workers(), [&](size_t task, size_t worker) {
    const SpilledBatch batch = std::move(batches[task]);
    ASSIGN_OR_RETURN(KeyRuns runs, BatchSorter(job.spill(worker)).Sort(batch));
    const std::lock_guard lock(mutex);
    for (size_t order = 0; order < runs.size(); ++order) {
      std::ranges::move(runs[order], std::back_inserter(all[order]));
    }
    return job.Advance(RowCount(batch));
  }));
  return all;
}

}  // namespace tercet::load
