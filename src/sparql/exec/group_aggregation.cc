#include "sparql/exec/group_aggregation.h"

#include <algorithm>
#include <array>

#include "source/inline_id.h"
#include "sparql/exec/row_sieve.h"
#include "sparql/functions/accumulator.h"

namespace tercet::sparql {
namespace {

// What COUNT(*) counts.
constexpr std::array<TermId, kBatchRows> kCountedValues = [] {
  std::array<TermId, kBatchRows> values;
  values.fill(source::BooleanId(true));
  return values;
}();

// COUNT(*) without keys.
class RowCountAggregation final : public Aggregation {
 public:
  absl::Status Add(const Batch& batch, std::span<const uint32_t> /*groups*/,
                   size_t /*group_count*/) override {
    count_ += static_cast<int64_t>(batch.size);
    return absl::OkStatus();
  }

  absl::Status Finish(size_t /*first*/, std::span<TermId> results) override {
    results[0] = source::IntegerId(count_);
    return absl::OkStatus();
  }

 private:
  int64_t count_ = 0;
};

// Takes a value from each row, and knows nothing of DISTINCT.
class ValueAggregation : public Aggregation {
 public:
  explicit ValueAggregation(const Aggregate& aggregate) : aggregate_(aggregate) {}

  absl::Status Add(const Batch& batch, std::span<const uint32_t> groups, size_t group_count) final {
    const std::optional<Expression>& argument = aggregate_.argument;
    return AddValues(argument ? batch.Get(argument->variable) : kCountedValues.data(), groups,
                     group_count);
  }
  virtual absl::Status AddValues(const TermId* values, std::span<const uint32_t> groups,
                                 size_t group_count) = 0;

  const Aggregate& aggregate() const { return aggregate_; }

 private:
  const Aggregate& aggregate_;
};

// Keeps a state for each group.
class RunningAggregation final : public ValueAggregation {
 public:
  RunningAggregation(const Aggregate& aggregate, Context& context)
      : ValueAggregation(aggregate), accumulator_(Accumulator::Create(aggregate, context)) {
    // Without keys there is a group even if no row comes.
    accumulator_->Grow(1);
  }

  absl::Status AddValues(const TermId* values, std::span<const uint32_t> groups,
                         size_t group_count) override {
    accumulator_->Grow(group_count);
    return accumulator_->Add(groups, {values, groups.size()});
  }
  absl::Status Finish(size_t first, std::span<TermId> results) override {
    return accumulator_->Finish(first, results);
  }
  uint64_t bytes() const override { return accumulator_->bytes(); }

 private:
  std::unique_ptr<Accumulator> accumulator_;
};

// For GROUP_CONCAT, whose state grows with every row. It sorts the values by group and then works
// through a few groups at a time, so only the longest result has to fit in memory.
class SortingAggregation final : public ValueAggregation {
 public:
  SortingAggregation(const Aggregate& aggregate, Context& context)
      : ValueAggregation(aggregate), context_(context), claim_(context), sorter_(2, context) {}

  absl::Status AddValues(const TermId* values, std::span<const uint32_t> groups,
                         size_t /*group_count*/) override {
    for (size_t i = 0; i < groups.size(); ++i) block_[0][i] = TermId(groups[i]);
    const std::array<const TermId*, 2> columns = {block_[0], values};
    return sorter_.Add(std::span(block_[0], groups.size()), columns);
  }

  absl::Status Finish(size_t first, std::span<TermId> results) override {
    while (!results.empty()) {
      ASSIGN_OR_RETURN(const size_t count, FinishSome(first, results));
      first += count;
      results = results.subspan(count);
    }
    return absl::OkStatus();
  }

 private:
  static constexpr uint64_t kEnoughBytes = 128 * base::kKiB;

  // Writes the first results, one at least, and returns their number.
  absl::StatusOr<size_t> FinishSome(size_t first, std::span<TermId> results) {
    const std::unique_ptr<Accumulator> accumulator = Accumulator::Create(aggregate(), context_);
    std::array<uint32_t, kBatchRows> groups;
    while (true) {
      if (at_ == size_) {
        ASSIGN_OR_RETURN(size_, sorter_.Read(block_.columns()));
        at_ = 0;
      }
      size_t count = 0;
      for (; at_ + count < size_; ++count) {
        groups[count] = block_[0][at_ + count].bits() - first;
        if (groups[count] >= results.size()) break;
      }
      if (count == 0) break;
      const size_t started = groups[count - 1] + 1;
      accumulator->Grow(started);
      RETURN_IF_ERROR(accumulator->Add({groups.data(), count}, {block_[1] + at_, count}));
      RETURN_IF_ERROR(claim_.Require(accumulator->bytes(), "GROUP_CONCAT"));
      at_ += count;
      if (accumulator->bytes() > kEnoughBytes) results = results.first(started);
    }
    RETURN_IF_ERROR(accumulator->Finish(0, results));
    return results.size();
  }

  Context& context_;
  MemoryClaim claim_;
  RowSorter sorter_;
  // Groups and values. While finishing, those from `at_` to `size_` are still to be added.
  RowBlock block_{2};
  size_t at_ = 0;
  size_t size_ = 0;
};

// Passes on each value once for each group. It sieves rows of the values and then, if there are
// keys, the group's number.
class DistinctAggregation final : public Aggregation {
 public:
  DistinctAggregation(std::unique_ptr<ValueAggregation> inner, const GroupSpec& spec,
                      Context& context)
      : inner_(std::move(inner)),
        variables_(AggregatedVariables(inner_->aggregate(), spec)),
        has_keys_(!spec.keys.empty()),
        claim_(context),
        block_(variables_.size() + (has_keys_ ? 1 : 0)),
        sieve_(block_.columns().size(),
               inner_->aggregate().kind == Aggregate::Kind::kGroupConcat
                   ? RowSieve::Mode::kKeepOrder
                   : RowSieve::Mode::kAnyOrder,
               context) {}

  absl::Status Add(const Batch& batch, std::span<const uint32_t> groups,
                   size_t group_count) override {
    group_count_ = group_count;
    FindRowColumns(batch, variables_, columns_);
    if (has_keys_) {
      TermId* numbers = block_.columns().back();
      for (size_t i = 0; i < groups.size(); ++i) numbers[i] = TermId(groups[i]);
      columns_.push_back(numbers);
    }
    ASSIGN_OR_RETURN(const std::span<const uint32_t> rows, sieve_.Sift(columns_, batch.size));
    GatherRowColumns(columns_, rows, block_.columns());
    return AddBlock(rows.size());
  }

  absl::Status EndInput() override {
    const uint64_t claimed_by_caller = bytes();
    while (true) {
      ASSIGN_OR_RETURN(const size_t count, sieve_.ReadRest(block_.columns()));
      if (count == 0) return absl::OkStatus();
      RETURN_IF_ERROR(AddBlock(count));
      RETURN_IF_ERROR(claim_.Require(bytes() - std::min(bytes(), claimed_by_caller), "GROUP BY"));
    }
  }

  absl::Status Finish(size_t first, std::span<TermId> results) override {
    return inner_->Finish(first, results);
  }
  uint64_t bytes() const override { return inner_->bytes(); }

 private:
  absl::Status AddBlock(size_t count) {
    std::array<uint32_t, kBatchRows> groups;
    for (size_t i = 0; i < count; ++i) {
      groups[i] = has_keys_ ? block_.columns().back()[i].bits() : 0;
    }
    const TermId* values = inner_->aggregate().argument ? block_[0] : kCountedValues.data();
    return inner_->AddValues(values, {groups.data(), count}, group_count_);
  }

  std::unique_ptr<ValueAggregation> inner_;
  std::span<const Variable> variables_;
  bool has_keys_;
  MemoryClaim claim_;
  RowBlock block_;
  RowSieve sieve_;
  size_t group_count_ = 0;
  std::vector<const TermId*> columns_;
};

}  // namespace

std::unique_ptr<Aggregation> Aggregation::Create(const Aggregate& aggregate, const GroupSpec& spec,
                                                 Context& context) {
  using Kind = Aggregate::Kind;
  if (!aggregate.argument && !aggregate.distinct && spec.keys.empty()) {
    return std::make_unique<RowCountAggregation>();
  }
  std::unique_ptr<ValueAggregation> plain;
  if (aggregate.kind == Kind::kGroupConcat && !spec.keys.empty()) {
    plain = std::make_unique<SortingAggregation>(aggregate, context);
  } else {
    plain = std::make_unique<RunningAggregation>(aggregate, context);
  }
  const bool ignores_repeats = aggregate.kind == Kind::kMin || aggregate.kind == Kind::kMax ||
                               aggregate.kind == Kind::kSample;
  if (!aggregate.distinct || ignores_repeats) return plain;
  return std::make_unique<DistinctAggregation>(std::move(plain), spec, context);
}

std::span<const Variable> AggregatedVariables(const Aggregate& aggregate, const GroupSpec& spec) {
  if (aggregate.argument) return {&aggregate.argument->variable, 1};
  if (aggregate.distinct) return spec.row_variables;
  return {};
}

}  // namespace tercet::sparql
