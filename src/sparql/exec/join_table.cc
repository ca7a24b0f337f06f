#include "sparql/exec/join_table.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <numeric>

namespace tercet::sparql {
namespace {

constexpr std::string_view kJoinWork = "a join";
constexpr size_t kJoinRowsPerCheck = 65'536;
// A row's bucket while the table is arranged, and up to two buckets' starts.
constexpr size_t kJoinBytesPerRow = 3 * sizeof(uint32_t);

}  // namespace

absl::StatusOr<std::shared_ptr<const JoinTable>> JoinTable::Build(
    Operator& input, std::span<const Variable> variables, size_t keys, Context& context) {
  const size_t width = variables.size();
  std::shared_ptr<JoinTable> table(new JoinTable(width, context));
  base::Array<TermId> rows;
  size_t count = 0;
  while (true) {
    ASSIGN_OR_RETURN(const Batch* batch, input.Next());
    if (batch == nullptr) break;
    const size_t total = count + batch->size;
    if (total >= std::numeric_limits<uint32_t>::max()) {
      return base::ResourceExhausted(
          "one side of a join has over four billion rows; narrow the query");
    }
    // Arranging holds the rows twice.
    RETURN_IF_ERROR(
        table->memory_.Require(total * (2 * width * sizeof(TermId) + kJoinBytesPerRow), kJoinWork));
    RETURN_IF_ERROR(rows.Resize(total * width));
    for (size_t column = 0; column < width; ++column) {
      const TermId* from = batch->Get(variables[column]);
      for (size_t row = 0; row < batch->size; ++row)
        rows[((count + row) * width) + column] = from[row];
    }
    count = total;
  }
  RETURN_IF_ERROR(table->Arrange(rows, count, keys, context));
  rows = {};
  table->memory_.Shrink((table->rows_.size() * sizeof(TermId)) +
                        (table->starts_.size() * sizeof(uint32_t)));
  return table;
}

absl::Status JoinTable::Arrange(const base::Array<TermId>& rows, size_t count, size_t keys,
                                Context& context) {
  buckets_ = keys == 0 ? 1 : std::bit_ceil(std::max<size_t>(count, 1));
  base::Array<uint32_t> buckets;
  RETURN_IF_ERROR(buckets.Resize(count));
  // Counted two places on, so that placing the rows leaves each bucket's start in its own place.
  RETURN_IF_ERROR(starts_.Assign(buckets_ + 3, 0));
  for (size_t index = 0; index < count; ++index) {
    if (index % kJoinRowsPerCheck == 0) RETURN_IF_ERROR(context.CheckLimits());
    uint64_t hash = 0;
    bool keyed = true;
    for (const TermId key : std::span(rows.data() + (index * width_), keys)) {
      hash = AddToHash(hash, key);
      keyed &= !key.empty();
    }
    buckets[index] = keyed ? hash & (buckets_ - 1) : buckets_;
    ++starts_[buckets[index] + size_t{2}];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  RETURN_IF_ERROR(rows_.Resize(rows.size()));
  for (size_t index = 0; index < count; ++index) {
    if (index % kJoinRowsPerCheck == 0) RETURN_IF_ERROR(context.CheckLimits());
    if (index + 16 < count) __builtin_prefetch(&starts_[buckets[index + 16] + size_t{1}]);
    TermId* to = rows_.data() + (starts_[buckets[index] + size_t{1}]++ * width_);
    for (size_t column = 0; column < width_; ++column) to[column] = rows[(index * width_) + column];
  }
  return absl::OkStatus();
}

}  // namespace tercet::sparql
