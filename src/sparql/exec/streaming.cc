#include "sparql/exec/streaming.h"

#include <algorithm>
#include <limits>

#include "base/status.h"
#include "source/inline_id.h"
#include "sparql/functions/evaluator.h"

namespace tercet::sparql {
namespace {

class ValuesOperator final : public Operator {
 public:
  explicit ValuesOperator(const IdTable& table) : table_(table), out_(table.variables) {}

  absl::StatusOr<Batch*> Next() override {
    const size_t size = std::min(kBatchRows, table_.rows - next_row_);
    const size_t width = table_.variables.size();
    for (size_t column = 0; column < width; ++column) {
      for (size_t row = 0; row < size; ++row)
        out_.column(column)[row] = table_.ids[((next_row_ + row) * width) + column];
    }
    next_row_ += size;
    return size == 0 ? nullptr : out_.View(size);
  }

 private:
  const IdTable& table_;
  BatchBuffer out_;
  size_t next_row_ = 0;
};

// Changes each batch in place by an expression, and skips those that end up empty.
class ExpressionOperator : public Operator {
 public:
  ExpressionOperator(OperatorPtr input, const Expression& expression, Context& context)
      : input_(std::move(input)), expression_(expression), context_(context) {}

  absl::StatusOr<Batch*> Next() final {
    while (true) {
      ASSIGN_OR_RETURN(Batch * batch, input_->Next());
      if (batch == nullptr) return nullptr;
      if (evaluator_ == nullptr) {
        ASSIGN_OR_RETURN(evaluator_, Evaluator::Create(expression_, context_));
      }
      RETURN_IF_ERROR(Change(*batch, *evaluator_));
      if (batch->size > 0) return batch;
    }
  }

 private:
  virtual absl::Status Change(Batch& batch, Evaluator& evaluator) = 0;

  OperatorPtr input_;
  const Expression& expression_;
  Context& context_;
  std::unique_ptr<Evaluator> evaluator_;
};

class FilterOperator final : public ExpressionOperator {
 public:
  using ExpressionOperator::ExpressionOperator;

 private:
  absl::Status Change(Batch& batch, Evaluator& evaluator) override {
    RETURN_IF_ERROR(evaluator.Select(batch, rows_));
    batch.Keep(rows_);
    return absl::OkStatus();
  }

  std::vector<uint32_t> rows_;
};

class ExtendOperator final : public ExpressionOperator {
 public:
  ExtendOperator(OperatorPtr input, Variable variable, const Expression& expression,
                 Context& context)
      : ExpressionOperator(std::move(input), expression, context), variable_(variable) {}

 private:
  absl::Status Change(Batch& batch, Evaluator& evaluator) override {
    values_.resize(batch.size);
    RETURN_IF_ERROR(evaluator.Evaluate(batch, values_.data()));
    const auto bound = std::ranges::find(batch.columns, variable_, &Batch::Column::variable);
    if (bound == batch.columns.end()) {
      batch.columns.push_back({variable_, values_.data()});
      return absl::OkStatus();
    }
    rows_.clear();
    for (uint32_t row = 0; row < batch.size; ++row) {
      if (bound->ids[row].empty()) bound->ids[row] = values_[row];
      if (values_[row].empty() || values_[row] == bound->ids[row]) rows_.push_back(row);
    }
    batch.Keep(rows_);
    return absl::OkStatus();
  }

  Variable variable_;
  std::vector<TermId> values_;
  std::vector<uint32_t> rows_;
};

class UnionOperator final : public Operator {
 public:
  UnionOperator(size_t count, std::function<OperatorPtr(size_t)> open)
      : count_(count), open_(std::move(open)) {}

  absl::StatusOr<Batch*> Next() override {
    for (; index_ < count_; ++index_) {
      if (input_ == nullptr) input_ = open_(index_);
      ASSIGN_OR_RETURN(Batch * batch, input_->Next());
      if (batch != nullptr) return batch;
      input_.reset();
    }
    return nullptr;
  }

  absl::StatusOr<uint64_t> Count() override {
    uint64_t total = 0;
    for (; index_ < count_; ++index_) {
      ASSIGN_OR_RETURN(const uint64_t count, open_(index_)->Count());
      total += count;
    }
    return total;
  }

 private:
  size_t count_;
  std::function<OperatorPtr(size_t)> open_;
  size_t index_ = 0;
  OperatorPtr input_;
};

class SliceOperator final : public Operator {
 public:
  SliceOperator(OperatorPtr input, uint64_t offset, uint64_t limit)
      : input_(std::move(input)), to_skip_(offset), to_give_(limit) {}

  absl::StatusOr<Batch*> Next() override {
    while (to_give_ > 0) {
      ASSIGN_OR_RETURN(Batch * batch, input_->Next());
      if (batch == nullptr) break;
      const size_t skipped = std::min<uint64_t>(to_skip_, batch->size);
      to_skip_ -= skipped;
      for (Batch::Column& column : batch->columns) column.ids += skipped;
      batch->size = std::min<uint64_t>(batch->size - skipped, to_give_);
      to_give_ -= batch->size;
      if (batch->size > 0) return batch;
    }
    return nullptr;
  }

 private:
  OperatorPtr input_;
  uint64_t to_skip_;
  uint64_t to_give_;
};

class CountOperator final : public Operator {
 public:
  CountOperator(OperatorPtr input, std::span<const Variable> results)
      : input_(std::move(input)), out_(results) {}

  absl::StatusOr<Batch*> Next() override {
    if (input_ == nullptr) return nullptr;
    ASSIGN_OR_RETURN(const uint64_t count, std::exchange(input_, nullptr)->Count());
    for (size_t column = 0; column < out_.variables().size(); ++column) {
      out_.column(column)[0] = source::IntegerId(static_cast<int64_t>(count));
    }
    return out_.View(1);
  }

 private:
  OperatorPtr input_;
  BatchBuffer out_;
};

}  // namespace

OperatorPtr NewCount(OperatorPtr input, std::span<const Variable> results) {
  return std::make_unique<CountOperator>(std::move(input), results);
}

OperatorPtr NewValues(const IdTable& table) { return std::make_unique<ValuesOperator>(table); }

OperatorPtr NewFilter(OperatorPtr input, const Expression& condition, Context& context) {
  return std::make_unique<FilterOperator>(std::move(input), condition, context);
}

OperatorPtr NewExtend(OperatorPtr input, Variable variable, const Expression& expression,
                      Context& context) {
  return std::make_unique<ExtendOperator>(std::move(input), variable, expression, context);
}

OperatorPtr NewUnion(size_t count, std::function<OperatorPtr(size_t index)> open) {
  return std::make_unique<UnionOperator>(count, std::move(open));
}

OperatorPtr NewSlice(OperatorPtr input, uint64_t offset, std::optional<uint64_t> limit) {
  return std::make_unique<SliceOperator>(std::move(input), offset,
                                         limit.value_or(std::numeric_limits<uint64_t>::max()));
}

}  // namespace tercet::sparql
