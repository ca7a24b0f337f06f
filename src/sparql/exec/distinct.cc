#include "sparql/exec/distinct.h"

#include "sparql/algebra/variables.h"
#include "sparql/exec/row_sieve.h"

namespace tercet::sparql {
namespace {

RowSieve::Mode SieveModeOf(const DistinctSpec& spec) {
  if (spec.best_effort) return RowSieve::Mode::kBestEffort;
  return spec.keep_order ? RowSieve::Mode::kKeepOrder : RowSieve::Mode::kAnyOrder;
}

class DistinctOperator final : public Operator {
 public:
  DistinctOperator(OperatorPtr input, const DistinctSpec& spec, Context& context)
      : input_(std::move(input)),
        context_(context),
        variables_(spec.variables),
        sieve_(variables_.size(), SieveModeOf(spec), context) {}

  absl::StatusOr<Batch*> Next() override {
    // Without variables, every later row is a repeat of the first.
    if (variables_.empty() && has_passed_rows_) return nullptr;
    while (input_ != nullptr) {
      RETURN_IF_ERROR(context_.CheckLimits());
      ASSIGN_OR_RETURN(Batch* const batch, input_->Next());
      if (batch == nullptr) {
        input_.reset();
        rest_.emplace(variables_.items());
        break;
      }
      FindRowColumns(*batch, variables_.items(), columns_);
      ASSIGN_OR_RETURN(const std::span<const uint32_t> rows, sieve_.Sift(columns_, batch->size));
      if (rows.empty()) continue;
      batch->Keep(rows);
      has_passed_rows_ = true;
      return batch;
    }
    ASSIGN_OR_RETURN(const size_t size, sieve_.ReadRest(RowColumnsOf(*rest_)));
    return size == 0 ? nullptr : rest_->View(size);
  }

 private:
  OperatorPtr input_;  // Null once it is read, which frees its memory.
  Context& context_;
  VariableSet variables_;
  RowSieve sieve_;
  bool has_passed_rows_ = false;
  std::vector<const TermId*> columns_;
  std::optional<BatchBuffer> rest_;
};

}  // namespace

OperatorPtr NewDistinct(OperatorPtr input, const DistinctSpec& spec, Context& context) {
  return std::make_unique<DistinctOperator>(std::move(input), spec, context);
}

}  // namespace tercet::sparql
