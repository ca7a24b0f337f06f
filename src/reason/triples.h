// A set of triples in three sorted arrays, which move to disk when memory is short.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "reason/job.h"
#include "reason/sorting.h"
#include "source/source.h"

namespace tercet::reason {

class Triples;
using SharedTriples = std::shared_ptr<const Triples>;
using SharedKeys = std::shared_ptr<const source::KeySet>;

// It has no keys in the orders of named graphs.
class Triples final : public source::KeySet {
 public:
  static SharedTriples Empty();
  // `sorted` has no repeats.
  static absl::StatusOr<SharedTriples> FromSorted(TripleArray sorted, const Job& job);
  static absl::StatusOr<SharedTriples> From(TripleArray triples, const Job& job);
  // The default graph of `keys`.
  static absl::StatusOr<SharedTriples> Copy(const source::KeySet& keys, const Job& job);
  // The two have no triple in common.
  static absl::StatusOr<SharedTriples> Unite(const SharedTriples& a, const SharedTriples& b,
                                             const Job& job);

  // The `count` triples that `wanted` accepts.
  template <typename Wanted>
  static absl::StatusOr<SharedTriples> Select(const SharedTriples& from, size_t count,
                                              const Job& job, const Wanted& wanted) {
    if (count == from->size()) return from;
    auto set = std::make_shared<Triples>();
    for (const IndexOrder order : kTripleOrders) {
      TripleArray& keys = set->orders_[static_cast<size_t>(order)] = TripleArray(job.scratch);
      RETURN_IF_ERROR(keys.Reserve(count));
      for (const Triple& key : from->in(order)) {
        if (wanted(FromOrder(order, key))) keys.AppendReserved(key);
      }
    }
    return set;
  }

  size_t size() const { return orders_[0].size(); }
  bool empty() const { return size() == 0; }
  std::span<const Triple> in(IndexOrder order) const;
  std::span<const Triple> triples() const { return orders_[0]; }
  std::span<const Triple> Find(IndexOrder order, const source::KeyRange& range) const;
  bool Has(const Triple& triple) const;

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override;
  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    return Find(order, range).size();
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    return Count(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override;
  bool IsFast() const override { return true; }

 private:
  std::array<TripleArray, 3> orders_;
};

// Visits the triples of `keys` in a range, as keys of `order`, until `visit` returns an error.
absl::Status ScanTriples(const source::KeySet& keys, IndexOrder order,
                         const source::KeyRange& range, const Job& job,
                         const std::function<absl::Status(const Triple&)>& visit);

// Drops those of `triples` that `keys` has.
absl::Status DropKnown(const source::KeySet& keys, TripleArray& triples);

}  // namespace tercet::reason
