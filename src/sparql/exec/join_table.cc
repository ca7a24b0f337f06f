#include "sparql/exec/join_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numeric>

#include "sparql/exec/row_table.h"

namespace tercet::sparql {
namespace {

constexpr std::string_view kJoinWork = "a join";
constexpr size_t kJoinRowsPerCheck = 1 << 18;
// A row's bucket, up to two buckets' starts, and one column twice while it is arranged.
constexpr size_t kJoinBytesPerRow = (3 * sizeof(uint32_t)) + sizeof(TermId);
// With several keys, a lookup by one of them may have to compare this many rows on average.
constexpr uint64_t kMostRowsCompared = 12;

// Calls `work(begin, end)` on all rows in steps, between which it checks the limits.
template <typename Work>
absl::Status ForJoinRows(size_t rows, const Context& context, const Work& work) {
  for (size_t begin = 0; begin < rows; begin += kJoinRowsPerCheck) {
    if (begin > 0) RETURN_IF_ERROR(context.CheckLimits());
    work(begin, std::min(begin + kJoinRowsPerCheck, rows));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::shared_ptr<const JoinTable>> JoinTable::Build(Operator& input,
                                                                  const Shape& shape,
                                                                  Context& context) {
  std::shared_ptr<JoinTable> table(new JoinTable(shape.variables.size(), context));
  RETURN_IF_ERROR(table->Read(input, shape));
  base::Array<uint32_t> buckets;
  if (shape.always_bound) RETURN_IF_ERROR(table->Rank(shape, buckets, context));
  if (!table->exact_key_) RETURN_IF_ERROR(table->Hash(buckets, context));
  RETURN_IF_ERROR(table->Arrange(buckets, context));
  for (base::Array<TermId>& column : table->columns_) {
    RETURN_IF_ERROR(column.Resize(column.size() + kSpareRows));
    std::fill(column.end() - kSpareRows, column.end(), TermId());
  }
  table->memory_.Shrink(table->HeldBytes());
  return table;
}

uint64_t JoinTable::HeldBytes() const {
  uint64_t bytes = starts_.size() * sizeof(uint32_t);
  for (const base::Array<TermId>& column : columns_) bytes += column.size() * sizeof(TermId);
  return bytes + (exact_key_ ? extents_[*exact_key_].bytes() : 0);
}

absl::Status JoinTable::Read(Operator& input, const Shape& shape) {
  extents_.resize(shape.keys);
  while (true) {
    ASSIGN_OR_RETURN(const Batch* batch, input.Next());
    if (batch == nullptr) return absl::OkStatus();
    rows_ += batch->size;
    if (rows_ >= std::numeric_limits<uint32_t>::max()) {
      return base::ResourceExhausted(
          "one side of a join has over four billion rows; narrow the query");
    }
    RETURN_IF_ERROR(
        memory_.Require(rows_ * (columns_.size() * sizeof(TermId) + kJoinBytesPerRow), kJoinWork));
    for (size_t column = 0; column < columns_.size(); ++column) {
      const std::span ids(batch->Get(shape.variables[column]), batch->size);
      RETURN_IF_ERROR(columns_[column].Reserve(ids.size()));
      columns_[column].AppendReserved(ids);
      if (column < shape.keys) extents_[column].Add(ids);
    }
  }
}

absl::Status JoinTable::Rank(const Shape& shape, base::Array<uint32_t>& buckets, Context& context) {
  std::optional<size_t> best;
  const uint64_t claimed = rows_ * (columns_.size() * sizeof(TermId) + kJoinBytesPerRow);
  for (size_t key = 0; key < shape.keys && ranks_.size() < rows_; ++key) {
    if (!extents_[key].Suits(rows_, shape.lookups) ||
        !memory_.Request(claimed + (2 * extents_[key].bytes()))) {
      continue;
    }
    IdRanks ranks;
    RETURN_IF_ERROR(ranks.Build(columns_[key], extents_[key]));
    RETURN_IF_ERROR(context.CheckLimits());
    if (ranks.size() <= ranks_.size()) continue;
    ranks_ = std::move(ranks);
    best = key;
  }
  if (!best) return absl::OkStatus();

  const bool has_only_key = columns_.size() == 1;
  const bool is_unique = ranks_.size() == rows_ || (has_only_key && shape.first_only);
  if (!is_unique || !has_only_key) {
    RETURN_IF_ERROR(buckets.Resize(rows_));
    RETURN_IF_ERROR(ForJoinRows(rows_, context, [&](size_t begin, size_t end) {
      ranks_.Find({&columns_[*best][begin], end - begin}, &buckets[begin]);
    }));
  }
  if (!is_unique) RETURN_IF_ERROR(Count(buckets, ranks_.size(), context));
  if (!is_unique && shape.keys > 1) {
    uint64_t compared = 0;
    for (size_t bucket = 1; bucket + 1 < starts_.size(); ++bucket) {
      const uint64_t length = starts_[bucket + 1] - starts_[bucket];
      compared += length * length;
    }
    if (compared > kMostRowsCompared * rows_) {
      ranks_ = {};
      return absl::OkStatus();
    }
  }
  exact_key_ = best;
  columns_[*best] = {};
  return absl::OkStatus();
}

absl::Status JoinTable::Hash(base::Array<uint32_t>& buckets, Context& context) {
  const size_t keys = extents_.size();
  const size_t count = keys == 0 ? 1 : std::bit_ceil(std::max<size_t>(rows_, 1));
  hash_mask_ = count - 1;
  RETURN_IF_ERROR(buckets.Resize(rows_));
  std::vector<const TermId*> columns(keys);
  std::array<uint64_t, kBatchRows> hashes;
  for (size_t begin = 0; begin < rows_; begin += kBatchRows) {
    RETURN_IF_ERROR(context.CheckLimits());
    const size_t size = std::min(kBatchRows, rows_ - begin);
    for (size_t key = 0; key < keys; ++key) columns[key] = &columns_[key][begin];
    HashRowColumns(columns, size, hashes.data());
    for (size_t row = 0; row < size; ++row) buckets[begin + row] = hashes[row] & hash_mask_;
    for (size_t key = 0; key < keys; ++key) {
      for (size_t row = 0; row < size && extents_[key].least == 0; ++row) {
        if (columns[key][row].empty()) buckets[begin + row] = count;
      }
    }
  }
  RETURN_IF_ERROR(Count(buckets, count + 1, context));
  unkeyed_ = {starts_[count + 1], static_cast<uint32_t>(rows_)};
  return absl::OkStatus();
}

// Counts two places on, so that placing the rows leaves each bucket's start in its own place.
absl::Status JoinTable::Count(std::span<const uint32_t> buckets, size_t count, Context& context) {
  RETURN_IF_ERROR(starts_.Assign(count + 2, 0));
  uint32_t* const counts = starts_.data() + 2;
  RETURN_IF_ERROR(ForJoinRows(rows_, context, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) ++counts[buckets[row]];
  }));
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  return absl::OkStatus();
}

absl::Status JoinTable::Arrange(base::Array<uint32_t>& buckets, Context& context) {
  const bool has_columns = columns_.size() > (exact_key_ ? 1U : 0U);
  if (!has_columns || std::is_sorted(buckets.begin(), buckets.end())) {
    if (!starts_.empty()) std::copy(starts_.begin() + 1, starts_.end(), starts_.begin());
    return absl::OkStatus();
  }
  // Each row's bucket becomes its place.
  uint32_t* const places = buckets.data();
  if (!starts_.empty()) {
    uint32_t* const next = starts_.data() + 1;
    RETURN_IF_ERROR(ForJoinRows(rows_, context, [&](size_t begin, size_t end) {
      for (size_t row = begin; row < end; ++row) places[row] = next[places[row]]++;
    }));
  }
  base::Array<TermId> arranged;
  for (base::Array<TermId>& column : columns_) {
    if (column.empty()) continue;
    RETURN_IF_ERROR(arranged.Reserve(rows_ + kSpareRows - arranged.size()));
    RETURN_IF_ERROR(arranged.Resize(rows_));
    const TermId* const from = column.data();
    TermId* const to = arranged.data();
    RETURN_IF_ERROR(ForJoinRows(rows_, context, [&](size_t begin, size_t end) {
      for (size_t row = begin; row < end; ++row) to[places[row]] = from[row];
    }));
    std::swap(column, arranged);
  }
  return absl::OkStatus();
}

void JoinTable::Find(std::span<const TermId* const> keys, size_t count, Stretch* candidates) const {
  const uint32_t* const starts = starts_.data();
  if (exact_key_) {
    std::array<uint32_t, kBatchRows> ranks;
    ranks_.Find({keys[*exact_key_], count}, ranks.data());
    for (size_t row = 0; row < count; ++row) {
      const uint32_t found = ranks[row] != IdRanks::kAbsent ? 1 : 0;
      const uint32_t rank = ranks[row] * found;
      candidates[row] = starts == nullptr ? Stretch{rank, rank + found}
                                          : Stretch{starts[rank], starts[rank + found]};
    }
    return;
  }
  // Each step runs over the whole batch, so that the misses of the processor's cache overlap.
  std::array<uint64_t, kBatchRows> hashes;
  HashRowColumns(keys, count, hashes.data());
  for (size_t row = 0; row < count; ++row) {
    const uint64_t bucket = hashes[row] & hash_mask_;
    candidates[row] = {starts[bucket], starts[bucket + 1]};
  }
}

}  // namespace tercet::sparql
