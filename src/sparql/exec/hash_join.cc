#include "sparql/exec/hash_join.h"

#include <algorithm>
#include <array>

#include "sparql/functions/evaluator.h"

namespace tercet::sparql {
namespace {

constexpr size_t kCandidatesPerCheck = 1 << 18;

class HashJoin final : public Operator {
 public:
  HashJoin(OperatorPtr left, TableFunction table, const HashJoinSpec& spec, Context& context)
      : left_(std::move(left)),
        make_table_(std::move(table)),
        spec_(spec),
        context_(context),
        out_(spec.output),
        matched_(spec.kind, spec.mark),
        shared_(spec.shared) {
    if (!spec.overlap) return;
    for (const Variable variable : *spec.overlap) {
      if (ColumnOf(variable) < spec.shared) overlap_.push_back(ColumnOf(variable));
    }
  }

  absl::StatusOr<Batch*> Next() override {
    while (true) {
      if (in_ == nullptr) {
        ASSIGN_OR_RETURN(in_, left_->Next());
        if (in_ == nullptr) return nullptr;
        RETURN_IF_ERROR(StartBatch());
      }
      Batch* result = nullptr;
      if (row_ < in_->size) {
        RETURN_IF_ERROR(context_.CheckLimits());
        const size_t pairs = spec_.always_bound && spec_.shared == 1 && !spec_.overlap
                                 ? Probe<true>()
                                 : Probe<false>();
        ASSIGN_OR_RETURN(result, Combine(pairs));
      } else {
        result = matched_.Finish(*std::exchange(in_, nullptr));
      }
      if (result != nullptr) return result;
    }
  }

 private:
  size_t ColumnOf(Variable variable) const {
    return std::ranges::find(spec_.columns, variable) - spec_.columns.begin();
  }

  absl::Status StartBatch() {
    if (table_ == nullptr) {
      ASSIGN_OR_RETURN(table_, make_table_());
      if (spec_.filter) {
        ASSIGN_OR_RETURN(filter_, Evaluator::Create(*spec_.filter, context_));
      }
    }
    for (size_t column = 0; column < shared_.size(); ++column)
      shared_[column] = in_->Get(spec_.columns[column]);
    // Each step runs over the whole batch, so that the misses of the processor's cache overlap.
    const size_t size = in_->size;
    hashes_.assign(size, 0);
    for (size_t key = 0; key < spec_.keys; ++key) {
      for (size_t row = 0; row < size; ++row)
        hashes_[row] = JoinTable::AddToHash(hashes_[row], shared_[key][row]);
    }
    for (size_t row = 0; row < size; ++row) table_->Prefetch(hashes_[row]);
    for (size_t row = 0; row < size; ++row) {
      candidates_[row] = table_->Candidates(hashes_[row]);
      __builtin_prefetch(table_->row(candidates_[row].begin));
    }
    for (size_t key = 0; key < spec_.keys && !spec_.always_bound; ++key) {
      for (size_t row = 0; row < size; ++row) {
        if (shared_[key][row].empty()) candidates_[row] = {0, table_->unkeyed().begin};
      }
    }
    row_ = 0;
    in_unkeyed_ = false;
    return absl::OkStatus();
  }

  bool IsMatch(size_t row, const TermId* candidate) const {
    for (size_t column = 0; column < shared_.size(); ++column) {
      const TermId id = shared_[column][row];
      if (id != candidate[column] && !id.empty() && !candidate[column].empty()) return false;
    }
    return !spec_.overlap || std::ranges::any_of(overlap_, [&](size_t column) {
      return !shared_[column][row].empty() && !candidate[column].empty();
    });
  }

  // Finds pairs of rows until there is a batch of them, the left batch ends, or it is time to check
  // the limits. kOneKey is the common case, in which one comparison decides.
  template <bool kOneKey>
  size_t Probe() {
    const JoinTable& table = *table_;
    const bool first_is_enough = matched_.first_is_enough();
    size_t pairs = 0;
    for (size_t tried = 0; row_ < in_->size && pairs < kBatchRows && tried < kCandidatesPerCheck;) {
      const size_t row = row_;
      JoinTable::Stretch& rest = candidates_[row];
      const size_t count = std::min<size_t>(rest.end - rest.begin, kBatchRows - pairs);
      const size_t pairs_before = pairs;
      for (uint32_t index = rest.begin, end = rest.begin + count; index < end; ++index) {
        left_rows_[pairs] = row;
        table_rows_[pairs] = index;
        pairs += (kOneKey ? *table.row(index) == shared_[0][row] : IsMatch(row, table.row(index)))
                     ? 1
                     : 0;
        if (first_is_enough && pairs > pairs_before) break;
      }
      rest.begin += count;
      tried += count;
      const bool settled = first_is_enough && pairs > pairs_before;
      if (!settled && rest.begin < rest.end) continue;
      in_unkeyed_ = !kOneKey && !settled && !in_unkeyed_;
      if (in_unkeyed_) {
        rest = table.unkeyed();
      } else {
        ++row_;
      }
    }
    return pairs;
  }

  // Notes the pairs' rows as matched, and returns the rows that they make, or null.
  absl::StatusOr<Batch*> Combine(size_t pairs) {
    if (pairs == 0) return nullptr;
    for (size_t i = 0; i < spec_.output.size(); ++i) Gather(spec_.output[i], pairs, out_.column(i));
    Batch* batch = out_.View(pairs);
    if (filter_ != nullptr) {
      RETURN_IF_ERROR(filter_->Select(*batch, selected_));
      for (const uint32_t pair : selected_) matched_.Add(left_rows_[pair]);
      batch->Keep(selected_);
    } else if (spec_.kind != JoinKind::kInner) {
      for (size_t pair = 0; pair < pairs; ++pair) matched_.Add(left_rows_[pair]);
    }
    return matched_.first_is_enough() || batch->size == 0 ? nullptr : batch;
  }

  void Gather(Variable variable, size_t pairs, TermId* to) const {
    const size_t column = ColumnOf(variable);
    const bool in_table = column < spec_.columns.size();
    if (in_table && column >= spec_.shared) {
      for (size_t pair = 0; pair < pairs; ++pair) to[pair] = table_->row(table_rows_[pair])[column];
      return;
    }
    const TermId* from = in_->Get(variable);
    for (size_t pair = 0; pair < pairs; ++pair) to[pair] = from[left_rows_[pair]];
    for (size_t pair = 0; pair < pairs && in_table && !spec_.always_bound; ++pair) {
      if (to[pair].empty()) to[pair] = table_->row(table_rows_[pair])[column];
    }
  }

  OperatorPtr left_;
  TableFunction make_table_;
  const HashJoinSpec& spec_;
  Context& context_;
  BatchBuffer out_;
  MatchedRows matched_;
  std::shared_ptr<const JoinTable> table_;
  std::unique_ptr<Evaluator> filter_;
  std::vector<size_t> overlap_;

  Batch* in_ = nullptr;
  std::vector<const TermId*> shared_;
  std::vector<uint64_t> hashes_;
  // For each row of the left batch, the candidates still to be tried.
  std::array<JoinTable::Stretch, kBatchRows> candidates_;
  size_t row_ = 0;
  bool in_unkeyed_ = false;  // Whether that row has gone on to the table's unkeyed rows.

  std::array<uint16_t, kBatchRows> left_rows_;
  std::array<uint32_t, kBatchRows> table_rows_;
  std::vector<uint32_t> selected_;
};

}  // namespace

OperatorPtr NewHashJoin(OperatorPtr left, TableFunction table, const HashJoinSpec& spec,
                        Context& context) {
  return std::make_unique<HashJoin>(std::move(left), std::move(table), spec, context);
}

}  // namespace tercet::sparql
