#include "sparql/exec/stretches.h"

#include <algorithm>

#include "base/status.h"

namespace tercet::sparql {
namespace {

// A stretch ends with the first ID that it reaches after so many rows.
constexpr size_t kRowsPerStretch = 8 * kBatchRows;

class ByStretches final : public Operator {
 public:
  ByStretches(OperatorPtr input, Variable variable, std::function<OperatorPtr(OperatorPtr)> open)
      : input_(std::move(input)), variable_(variable), open_(std::move(open)) {}

  absl::StatusOr<Batch*> Next() override {
    while (true) {
      if (inner_ == nullptr) inner_ = open_(std::make_unique<Stretch>(*this));
      ASSIGN_OR_RETURN(Batch * batch, inner_->Next());
      if (batch != nullptr || rest_.size == 0) return batch;
      inner_.reset();
    }
  }

 private:
  class Stretch final : public Operator {
   public:
    explicit Stretch(ByStretches& owner) : owner_(owner) {}

    absl::StatusOr<Batch*> Next() override {
      Batch& rest = owner_.rest_;
      if (rows_ > 0 && rest.size > 0) return nullptr;
      Batch* batch = &first_;
      if (rest.size > 0) {
        first_ = std::exchange(rest, {});
      } else {
        ASSIGN_OR_RETURN(batch, owner_.input_->Next());
        if (batch == nullptr) return nullptr;
      }
      const TermId* const ids = batch->Get(owner_.variable_);
      if (rows_ >= kRowsPerStretch && ids[batch->size - 1] != last_) {
        const size_t size = std::upper_bound(ids, ids + batch->size, last_) - ids;
        rest = *batch;
        rest.size -= size;
        for (Batch::Column& column : rest.columns) column.ids += size;
        batch->size = size;
        return size == 0 ? nullptr : batch;
      }
      rows_ += batch->size;
      last_ = ids[batch->size - 1];
      return batch;
    }

   private:
    ByStretches& owner_;
    Batch first_;
    size_t rows_ = 0;
    TermId last_;
  };

  OperatorPtr input_;
  const Variable variable_;
  const std::function<OperatorPtr(OperatorPtr)> open_;
  // The rows of the input's last batch that belong to the next stretch.
  Batch rest_;
  OperatorPtr inner_;
};

}  // namespace

OperatorPtr NewByStretches(OperatorPtr input, Variable variable,
                           std::function<OperatorPtr(OperatorPtr stretch)> open) {
  return std::make_unique<ByStretches>(std::move(input), variable, std::move(open));
}

}  // namespace tercet::sparql
