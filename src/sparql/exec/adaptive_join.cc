#include "sparql/exec/adaptive_join.h"

#include "base/status.h"

namespace tercet::sparql {
namespace {

class AdaptiveJoin final : public Operator {
 public:
  AdaptiveJoin(OperatorPtr left, const JoinOpener& first, JoinOpener second,
               std::function<bool(size_t)> wants_second)
      : left_(std::move(left)),
        second_(std::move(second)),
        wants_second_(std::move(wants_second)),
        join_(first(std::make_unique<Feed>(*this))) {}

  absl::StatusOr<Batch*> Next() override {
    while (true) {
      ASSIGN_OR_RETURN(Batch * batch, join_->Next());
      if (batch != nullptr || !Switch()) return batch;
    }
  }

  absl::StatusOr<uint64_t> Count() override {
    uint64_t total = 0;
    do {
      ASSIGN_OR_RETURN(const uint64_t count, join_->Count());
      total += count;
    } while (Switch());
    return total;
  }

 private:
  // The left side, as the join at work sees it.
  class Feed final : public Operator {
   public:
    explicit Feed(AdaptiveJoin& owner) : owner_(owner) {}

    absl::StatusOr<Batch*> Next() override {
      if (owner_.held_ != nullptr) return std::exchange(owner_.held_, nullptr);
      ASSIGN_OR_RETURN(Batch * batch, owner_.left_->Next());
      if (batch == nullptr || !owner_.second_ || !owner_.wants_second_(batch->size)) return batch;
      owner_.held_ = batch;
      return nullptr;
    }

   private:
    AdaptiveJoin& owner_;
  };

  // Call at the end of `join_`. Returns false if the left side has ended too.
  bool Switch() {
    if (held_ == nullptr) return false;
    join_.reset();
    join_ = std::exchange(second_, nullptr)(std::make_unique<Feed>(*this));
    return true;
  }

  OperatorPtr left_;
  JoinOpener second_;  // Empty once it is open.
  std::function<bool(size_t)> wants_second_;
  // The batch at which the first join was told that its input had ended.
  Batch* held_ = nullptr;
  OperatorPtr join_;
};

}  // namespace

OperatorPtr NewAdaptiveJoin(OperatorPtr left, const JoinOpener& first, JoinOpener second,
                            std::function<bool(size_t rows)> wants_second) {
  return std::make_unique<AdaptiveJoin>(std::move(left), first, std::move(second),
                                        std::move(wants_second));
}

}  // namespace tercet::sparql
