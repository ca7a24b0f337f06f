#include "sparql/exec/seeded_join.h"

#include <algorithm>
#include <optional>

#include "base/status.h"
#include "sparql/exec/unmatched_rows.h"

namespace tercet::sparql {
namespace {

// Where one match settles a row, each further one is wasted. Past this many in a batch, it is
// cheaper to run the right side for each row and stop it at once.
constexpr size_t kMostWastedMatches = 16 * kBatchRows;

std::vector<Variable> Concatenated(std::vector<Variable> first,
                                   const std::vector<Variable>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

class SeededJoin final : public Operator {
 public:
  SeededJoin(OperatorPtr left, SeededFunction right, const SeededJoinSpec& spec)
      : left_(std::move(left)),
        open_right_(std::move(right)),
        spec_(spec),
        seed_(Concatenated(spec.seed, {spec.row_number})),
        out_(Concatenated(spec.from_left, spec.from_right)),
        matched_(spec.kind, spec.mark),
        one_row_at_a_time_(spec.one_row_at_a_time) {
    if (spec.kind == JoinKind::kLeft && spec.right_keeps_order)
      unmatched_.emplace(out_.variables());
  }

  absl::StatusOr<Batch*> Next() override {
    while (true) {
      if (Batch* due = unmatched_ ? unmatched_->Next() : nullptr) return due;
      if (in_ == nullptr) {
        ASSIGN_OR_RETURN(in_, left_->Next());
        if (in_ == nullptr) return nullptr;
        next_row_ = 0;
      }
      if (right_ == nullptr && !OpenRight()) {
        Batch& left = *std::exchange(in_, nullptr);
        if (unmatched_) {
          unmatched_->End(left);
        } else if (Batch* due = matched_.Finish(left)) {
          return due;
        }
        continue;
      }
      ASSIGN_OR_RETURN(const Batch* matches, right_->Next());
      if (matches == nullptr) {
        right_.reset();
      } else if (matched_.first_is_enough()) {
        Settle(*matches);
      } else if (unmatched_) {
        Batch& combined = *Combine(*matches);
        unmatched_->Add(*in_, combined, rows_.data());
      } else {
        return Combine(*matches);
      }
    }
  }

 private:
  // Returns false if the left batch has no rows left to start from.
  bool OpenRight() {
    while (next_row_ < in_->size && matched_.Has(next_row_)) ++next_row_;
    const size_t size = std::min(in_->size - next_row_, one_row_at_a_time_ ? 1 : kBatchRows);
    if (size == 0) return false;
    for (size_t i = 0; i < spec_.seed.size(); ++i)
      std::copy_n(in_->Get(spec_.seed[i]) + next_row_, size, seed_.column(i));
    TermId* numbers = seed_.column(spec_.seed.size());
    for (size_t row = 0; row < size; ++row)
      numbers[row] = source::IntegerId(static_cast<int64_t>(next_row_++));
    unsettled_ = size;
    wasted_ = 0;
    right_ = open_right_(*seed_.View(size));
    return true;
  }

  void Settle(const Batch& matches) {
    for (const TermId number : std::span(matches.Get(spec_.row_number), matches.size)) {
      if (matched_.Has(number.payload())) {
        ++wasted_;
      } else {
        matched_.Add(number.payload());
        --unsettled_;
      }
    }
    if (unsettled_ == 0) {
      right_.reset();
    } else if (wasted_ > kMostWastedMatches) {
      right_.reset();
      one_row_at_a_time_ = true;
      next_row_ = 0;
    }
  }

  Batch* Combine(const Batch& matches) {
    const std::span numbers(matches.Get(spec_.row_number), matches.size);
    if (unmatched_) {
      rows_.resize(numbers.size());
      std::ranges::transform(numbers, rows_.begin(), &TermId::payload);
    } else if (spec_.kind == JoinKind::kLeft) {
      for (const TermId number : numbers) matched_.Add(number.payload());
    }
    size_t column = 0;
    for (const Variable variable : spec_.from_left) {
      const TermId* from = in_->Get(variable);
      std::ranges::transform(numbers, out_.column(column++),
                             [&](TermId number) { return from[number.payload()]; });
    }
    for (const Variable variable : spec_.from_right)
      std::copy_n(matches.Get(variable), matches.size, out_.column(column++));
    return out_.View(matches.size);
  }

  OperatorPtr left_;
  SeededFunction open_right_;
  const SeededJoinSpec& spec_;
  BatchBuffer seed_;
  BatchBuffer out_;
  MatchedRows matched_;
  bool one_row_at_a_time_;
  std::optional<UnmatchedRows> unmatched_;
  std::vector<uint16_t> rows_;

  Batch* in_ = nullptr;
  size_t next_row_ = 0;
  OperatorPtr right_;
  size_t unsettled_ = 0;
  size_t wasted_ = 0;
};

class Seed final : public Operator {
 public:
  explicit Seed(const Batch& seed) : view_(seed), ids_(seed.columns.size() * seed.size) {
    TermId* to = ids_.data();
    for (Batch::Column& column : view_.columns)
      to = std::copy_n(std::exchange(column.ids, to), seed.size, to);
  }

  absl::StatusOr<Batch*> Next() override { return std::exchange(given_, true) ? nullptr : &view_; }

 private:
  Batch view_;
  std::vector<TermId> ids_;
  bool given_ = false;
};

}  // namespace

OperatorPtr NewSeededJoin(OperatorPtr left, SeededFunction right, const SeededJoinSpec& spec) {
  return std::make_unique<SeededJoin>(std::move(left), std::move(right), spec);
}

OperatorPtr NewSeed(const Batch& seed) { return std::make_unique<Seed>(seed); }

}  // namespace tercet::sparql
