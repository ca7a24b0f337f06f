#include "reason/triples.h"

#include <algorithm>

#include "base/parallel.h"

namespace tercet::reason {
namespace {

constexpr size_t kTriplesPerStep = 1024;
constexpr size_t kFewestForThreads = 50'000;

// The first place from `from` on at which `is_before` fails. It costs the log of the distance.
template <typename IsBefore>
size_t Gallop(std::span<const Triple> keys, size_t from, const IsBefore& is_before) {
  size_t step = 1;
  for (; from + step <= keys.size() && is_before(keys[from + step - 1]); step *= 4) from += step;
  const auto end = keys.begin() + static_cast<ptrdiff_t>(std::min(from + step - 1, keys.size()));
  return std::partition_point(keys.begin() + static_cast<ptrdiff_t>(from), end, is_before) -
         keys.begin();
}

// Lookups mostly ascend, so it searches on from `near` where it can.
size_t LowerBound(std::span<const Triple> keys, size_t near, const Triple& key) {
  const auto is_before = [&](const Triple& other) { return other < key; };
  if (near > 0 && is_before(keys[near - 1])) return Gallop(keys, near, is_before);
  if (near == keys.size() || is_before(keys[near])) near = keys.size();
  return std::partition_point(keys.begin(), keys.begin() + static_cast<ptrdiff_t>(near),
                              is_before) -
         keys.begin();
}

size_t UpperBound(std::span<const Triple> keys, size_t from, const Triple& last) {
  return Gallop(keys, from, [&](const Triple& other) { return !(last < other); });
}

class TriplesCursor final : public source::Cursor {
 public:
  explicit TriplesCursor(std::span<const Triple> keys) : keys_(keys) {}

  void Seek(const source::KeyRange& range) override {
    at_ = begin_ = LowerBound(keys_, begin_, Triple::Of(range.first));
    end_ = UpperBound(keys_, at_, Triple::Of(range.last));
  }

  absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
    const size_t count = std::min(capacity, end_ - at_);
    for (size_t column = 0; column < 3; ++column) {
      if (columns[column] == nullptr) continue;
      for (size_t row = 0; row < count; ++row) columns[column][row] = keys_[at_ + row][column];
    }
    at_ += count;
    return count;
  }

 private:
  std::span<const Triple> keys_;
  size_t begin_ = 0;
  size_t at_ = 0;
  size_t end_ = 0;
};

// Moving the last column to the front, and sorting by it alone, turns one order into another.
absl::StatusOr<TripleArray> TurnBack(const TripleArray& sorted, const Job& job) {
  TripleArray turned(job.scratch);
  RETURN_IF_ERROR(turned.Reserve(sorted.size()));
  for (const Triple& key : sorted) turned.AppendReserved(Triple{{key[2], key[0], key[1]}});
  RETURN_IF_ERROR(SortByFirstColumn(turned, job.scratch));
  RETURN_IF_ERROR(job.limits.Check());
  return turned;
}

}  // namespace

SharedTriples Triples::Empty() { return std::make_shared<const Triples>(); }

absl::StatusOr<SharedTriples> Triples::FromSorted(TripleArray sorted, const Job& job) {
  auto set = std::make_shared<Triples>();
  ASSIGN_OR_RETURN(set->orders_[2], TurnBack(sorted, job));
  ASSIGN_OR_RETURN(set->orders_[1], TurnBack(set->orders_[2], job));
  set->orders_[0] = std::move(sorted);
  return set;
}

absl::StatusOr<SharedTriples> Triples::From(TripleArray triples, const Job& job) {
  RETURN_IF_ERROR(SortUnique(triples, job.scratch));
  return FromSorted(std::move(triples), job);
}

absl::StatusOr<SharedTriples> Triples::Copy(const source::KeySet& keys, const Job& job) {
  TripleArray sorted(job.scratch);
  RETURN_IF_ERROR(ScanTriples(keys, IndexOrder::kSpo, {}, job,
                              [&](const Triple& triple) { return sorted.Append(triple); }));
  return FromSorted(std::move(sorted), job);
}

absl::StatusOr<SharedTriples> Triples::Unite(const SharedTriples& a, const SharedTriples& b,
                                             const Job& job) {
  if (a->empty() || b->empty()) return a->empty() ? b : a;
  auto set = std::make_shared<Triples>();
  const size_t size = a->size() + b->size();
  RETURN_IF_ERROR(base::RunTasks(
      3, size < kFewestForThreads ? 1 : job.limits.threads,
      [&](size_t order, size_t /*worker*/) -> absl::Status {
        TripleArray& united = set->orders_[order] = TripleArray(job.scratch);
        RETURN_IF_ERROR(united.Resize(size));
        std::merge(a->orders_[order].begin(), a->orders_[order].end(), b->orders_[order].begin(),
                   b->orders_[order].end(), united.begin());
        return job.limits.Check();
      }));
  return set;
}

std::span<const Triple> Triples::in(IndexOrder order) const {
  if (!IsTripleOrder(order)) return {};
  return orders_[static_cast<size_t>(order)];
}

std::span<const Triple> Triples::Find(IndexOrder order, const source::KeyRange& range) const {
  const std::span<const Triple> keys = in(order);
  const size_t begin = LowerBound(keys, keys.size(), Triple::Of(range.first));
  return keys.subspan(begin, UpperBound(keys, begin, Triple::Of(range.last)) - begin);
}

bool Triples::Has(const Triple& triple) const {
  return std::binary_search(orders_[0].begin(), orders_[0].end(), triple);
}

std::unique_ptr<source::Cursor> Triples::OpenCursor(IndexOrder order) const {
  return std::make_unique<TriplesCursor>(in(order));
}

absl::Status Triples::Contains(IndexOrder order, std::span<const source::Key> keys,
                               std::vector<bool>& found) const {
  const std::span<const Triple> held = in(order);
  found.resize(keys.size());
  for (size_t i = 0, at = 0; i < keys.size(); ++i) {
    at = LowerBound(held, at, Triple::Of(keys[i]));
    found[i] = at < held.size() && held[at] == Triple::Of(keys[i]);
  }
  return absl::OkStatus();
}

absl::Status ScanTriples(const source::KeySet& keys, IndexOrder order,
                         const source::KeyRange& range, const Job& job,
                         const std::function<absl::Status(const Triple&)>& visit) {
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
  cursor->Seek(range);
  std::vector<TermId> ids;
  for (size_t rows = 8;; rows = std::min(4 * rows, kTriplesPerStep)) {
    ids.resize(3 * rows);
    ASSIGN_OR_RETURN(const size_t count,
                     cursor->Next({ids.data(), &ids[rows], &ids[2 * rows]}, rows));
    for (size_t row = 0; row < count; ++row) {
      RETURN_IF_ERROR(visit({{ids[row], ids[rows + row], ids[(2 * rows) + row]}}));
    }
    if (count < rows) return absl::OkStatus();
    RETURN_IF_ERROR(job.limits.Check());
  }
}

absl::Status DropKnown(const source::KeySet& keys, TripleArray& triples) {
  std::vector<source::Key> wanted;
  std::vector<bool> found;
  size_t kept = 0;
  for (size_t begin = 0; begin < triples.size(); begin += kTriplesPerStep) {
    wanted.resize(std::min(kTriplesPerStep, triples.size() - begin));
    for (size_t i = 0; i < wanted.size(); ++i) wanted[i] = triples[begin + i].key();
    RETURN_IF_ERROR(keys.Contains(IndexOrder::kSpo, wanted, found));
    for (size_t i = 0; i < wanted.size(); ++i) {
      if (!found[i]) triples[kept++] = triples[begin + i];
    }
  }
  triples.Truncate(kept);
  return absl::OkStatus();
}

}  // namespace tercet::reason
