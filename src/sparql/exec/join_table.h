// The side of a hash join that is held in memory.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/array.h"
#include "sparql/exec/id_ranks.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// Rows are grouped into buckets, so a lookup reads one stretch. A bucket is one value of one key
// where that key's IDs lie close together, and otherwise a hash of all keys. Threads may share one.
class JoinTable {
 public:
  struct Stretch {
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  // So many IDs can be read past the end of a column.
  static constexpr size_t kSpareRows = 8;

  struct Shape {
    std::span<const Variable> variables;
    // The first so many are the keys.
    size_t keys = 0;
    // Whether every row that is looked up binds the keys.
    bool always_bound = false;
    // Whether one row of a bucket is as good as all, if they have nothing but their key.
    bool first_only = false;
    // A guess at the rows that will be looked up.
    uint64_t lookups = 0;
  };

  // Reads all of `input`.
  static absl::StatusOr<std::shared_ptr<const JoinTable>> Build(Operator& input, const Shape& shape,
                                                                Context& context);

  // The key whose values are the buckets, if any. It needs no comparing, and has no column.
  std::optional<size_t> exact_key() const { return exact_key_; }
  // Whether there is such a key and each of its values has one row, whose index is its rank.
  bool is_unique() const { return exact_key_ && starts_.empty(); }
  const IdRanks& ranks() const { return ranks_; }
  const TermId* column(size_t index) const { return columns_[index].data(); }

  // Sets `candidates[i]` to the rows that may match row i of `keys`, of which there are `count`.
  void Find(std::span<const TermId* const> keys, size_t count, Stretch* candidates) const;
  // The rows with an unbound key, which are candidates for every row. They come last.
  Stretch unkeyed() const { return unkeyed_; }

 private:
  JoinTable(size_t width, Context& context) : columns_(width), memory_(context) {}
  absl::Status Read(Operator& input, const Shape& shape);
  // These two give each row its bucket, and set `starts_` by Count unless no two rows share one.
  absl::Status Rank(const Shape& shape, base::Array<uint32_t>& buckets, Context& context);
  absl::Status Hash(base::Array<uint32_t>& buckets, Context& context);
  absl::Status Count(std::span<const uint32_t> buckets, size_t count, Context& context);
  absl::Status Arrange(base::Array<uint32_t>& buckets, Context& context);
  uint64_t HeldBytes() const;

  std::vector<base::Array<TermId>> columns_;
  MemoryClaim memory_;
  size_t rows_ = 0;
  // By key.
  std::vector<IdRanks::Extent> extents_;
  std::optional<size_t> exact_key_;
  IdRanks ranks_;
  uint64_t hash_mask_ = 0;
  base::Array<uint32_t> starts_;
  Stretch unkeyed_;
};

}  // namespace tercet::sparql
