#include "sparql/exec/shortlist.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/status.h"
#include "sparql/algebra/variables.h"
#include "sparql/functions/value.h"

namespace tercet::sparql {
namespace {

// Integers and decimals are one kind. kNone for an ID that cannot be judged.
IdTag JudgedKindOf(TermId id) {
  if (id.tag() == IdTag::kDecimal) {
    return ScaledInteger::Of(id).scale <= ScaledInteger::kSafeScale ? IdTag::kInteger
                                                                    : IdTag::kNone;
  }
  return id.is_inline() ? id.tag() : IdTag::kNone;
}

// It is rounded once, so a greater value never has a lesser one.
double RoughValueOf(TermId id) {
  if (id.tag() != IdTag::kDecimal) return static_cast<double>(source::IntegerOf(id));
  const ScaledInteger number = ScaledInteger::Of(id);
  return static_cast<double>(number.coefficient) /
         static_cast<double>(static_cast<int64_t>(rdf::kPowersOfTen[number.scale]));
}

std::vector<Variable> SortedVariables(const SortSpec& spec) {
  VariableSet variables(spec.output);
  for (const SortSpec::Key& key : spec.keys) variables.Add(key.variable);
  return variables.items();
}

class Shortlist final : public Operator {
 public:
  Shortlist(OperatorPtr input, const SortSpec& spec)
      : input_(std::move(input)),
        key_(spec.keys[0]),
        limit_(*spec.limit),
        most_held_(std::max<size_t>(4 * limit_, 2 * kBatchRows)),
        variables_(SortedVariables(spec)),
        held_(variables_.size()) {}

  absl::StatusOr<Batch*> Next() override {
    while (input_ != nullptr && !releasing_) {
      ASSIGN_OR_RETURN(Batch * batch, input_->Next());
      if (batch == nullptr) {
        input_.reset();
        Prune();
        break;
      }
      if (!Hold(*batch)) return batch;
      if (values_.size() >= most_held_) {
        Prune();
        // Ties, and rows that it cannot judge, may fill the list. They are left to the sorter.
        releasing_ = values_.size() > most_held_ / 2;
      }
    }
    return Release();
  }

 private:
  // Rows that it cannot judge are held too, so that ties keep their order. False if it judges none
  // and holds none, and so has not taken the batch.
  bool Hold(const Batch& batch) {
    const TermId* const ids = batch.Get(key_.variable);
    if (values_.empty() && std::all_of(ids, ids + batch.size,
                                       [](TermId id) { return JudgedKindOf(id) == IdTag::kNone; }))
      return false;
    std::array<uint32_t, kBatchRows> chosen;
    size_t count = 0;
    for (uint32_t row = 0; row < batch.size; ++row) {
      const IdTag kind = JudgedKindOf(ids[row]);
      if (kind_ == IdTag::kNone) kind_ = kind;
      double value = std::numeric_limits<double>::quiet_NaN();
      if (kind == kind_ && kind != IdTag::kNone) {
        value = key_.descending ? -RoughValueOf(ids[row]) : RoughValueOf(ids[row]);
      }
      if (value > bound_) continue;
      values_.push_back(value);
      chosen[count++] = row;
    }
    for (size_t column = 0; column < held_.size() && count > 0; ++column) {
      const TermId* const from = batch.Get(variables_[column]);
      held_[column].resize(values_.size());
      TermId* const to = &held_[column][values_.size() - count];
      for (size_t i = 0; i < count; ++i) to[i] = from[chosen[i]];
    }
    return true;
  }

  void Prune() {
    std::vector<double> best = values_;
    std::erase_if(best, [](double value) { return std::isnan(value); });
    if (best.size() <= limit_) return;
    std::nth_element(best.begin(), best.begin() + static_cast<ptrdiff_t>(limit_ - 1), best.end());
    bound_ = best[limit_ - 1];
    size_t kept = 0;
    for (size_t row = 0; row < values_.size(); ++row) {
      if (values_[row] > bound_) continue;
      for (std::vector<TermId>& column : held_) column[kept] = column[row];
      values_[kept++] = values_[row];
    }
    values_.resize(kept);
  }

  // The next of the held rows. With the last of them the list is empty again.
  Batch* Release() {
    view_.size = std::min(kBatchRows, values_.size() - released_);
    view_.columns.resize(held_.size());
    for (size_t column = 0; column < held_.size(); ++column) {
      view_.columns[column] = {variables_[column], held_[column].data() + released_};
    }
    released_ += view_.size;
    if (released_ == values_.size()) {
      values_.clear();
      released_ = 0;
      releasing_ = false;
    }
    return view_.size == 0 ? nullptr : &view_;
  }

  OperatorPtr input_;
  const SortSpec::Key key_;
  const size_t limit_;
  const size_t most_held_;
  const std::vector<Variable> variables_;

  IdTag kind_ = IdTag::kNone;
  // Lesser values come first. So many rows have been seen that are not after the bound.
  double bound_ = std::numeric_limits<double>::infinity();
  std::vector<double> values_;             // NaN for a row that it cannot judge.
  std::vector<std::vector<TermId>> held_;  // By variable.
  bool releasing_ = false;
  size_t released_ = 0;
  Batch view_;
};

}  // namespace

OperatorPtr NewShortlist(OperatorPtr input, const SortSpec& spec) {
  return std::make_unique<Shortlist>(std::move(input), spec);
}

}  // namespace tercet::sparql
