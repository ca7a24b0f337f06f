#include "sparql/exec/hash_join.h"

#include <algorithm>
#include <array>
#include <bit>

#include "sparql/exec/unmatched_rows.h"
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
    if (spec.kind == JoinKind::kLeft) unmatched_.emplace(spec.output);
    if (!spec.overlap) return;
    for (const Variable variable : *spec.overlap) {
      if (ColumnOf(variable) < spec.shared) overlap_.push_back(ColumnOf(variable));
    }
  }

  absl::StatusOr<Batch*> Next() override {
    while (true) {
      if (Batch* due = unmatched_ ? unmatched_->Next() : nullptr) return due;
      if (in_ == nullptr) {
        ASSIGN_OR_RETURN(const bool has_batch, StartBatch());
        if (!has_batch) return nullptr;
      }
      Batch* result = nullptr;
      if (row_ < in_->size) {
        if (pairs_made_) RETURN_IF_ERROR(context_.CheckLimits());
        ASSIGN_OR_RETURN(result, Combine(FindPairs()));
      } else if (unmatched_) {
        unmatched_->End(*std::exchange(in_, nullptr));
      } else {
        result = matched_.Finish(*std::exchange(in_, nullptr));
      }
      if (result != nullptr) return result;
    }
  }

  absl::StatusOr<uint64_t> Count() override {
    const bool is_left = spec_.kind == JoinKind::kLeft;
    if ((spec_.kind != JoinKind::kInner && !is_left) || spec_.filter) return Operator::Count();
    uint64_t count = 0;
    while (true) {
      ASSIGN_OR_RETURN(const bool has_batch, StartBatch());
      if (!has_batch) return count;
      if (method_ != Method::kExpand || !compared_.empty() || spec_.first_only) {
        ASSIGN_OR_RETURN(const uint64_t rest, Operator::Count());
        return count + rest;
      }
      for (const JoinTable::Stretch& matches : std::span(candidates_).first(in_->size)) {
        count += std::max<uint32_t>(matches.end - matches.begin, is_left ? 1 : 0);
      }
    }
  }

 private:
  enum class Method : uint8_t {
    kSelect,  // A row has one match at most, and finding its key finds that.
    kExpand,  // Candidates are taken in steps, and compared column by column.
    kProbe,   // Candidates are compared one by one.
  };
  // Candidates are taken in steps of this many, which spares most rows a branch.
  static constexpr size_t kPairsPerStep = JoinTable::kSpareRows;
  static constexpr size_t kRowsAhead = 32;

  size_t ColumnOf(Variable variable) const {
    return std::ranges::find(spec_.columns, variable) - spec_.columns.begin();
  }

  absl::Status GetTable() {
    ASSIGN_OR_RETURN(table_, make_table_());
    if (spec_.filter) {
      ASSIGN_OR_RETURN(filter_, Evaluator::Create(*spec_.filter, context_));
    }
    for (size_t column = 0; column < spec_.shared; ++column) {
      if (column != table_->exact_key()) compared_.push_back(column);
    }
    if (!spec_.always_bound || spec_.overlap || (spec_.first_only && !compared_.empty())) {
      method_ = Method::kProbe;
    } else {
      method_ = table_->is_unique() ? Method::kSelect : Method::kExpand;
    }
    return absl::OkStatus();
  }

  // Returns false at the end of the left side.
  absl::StatusOr<bool> StartBatch() {
    ASSIGN_OR_RETURN(in_, left_->Next());
    if (in_ == nullptr) return false;
    if (table_ == nullptr) RETURN_IF_ERROR(GetTable());
    for (size_t column = 0; column < shared_.size(); ++column) {
      shared_[column] = in_->Get(spec_.columns[column]);
    }
    row_ = 0;
    in_unkeyed_ = pairs_made_ = false;
    if (method_ == Method::kSelect) return true;

    const size_t size = in_->size;
    table_->Find(std::span(shared_).first(spec_.keys), size, candidates_.data());
    for (size_t key = 0; key < spec_.keys && !spec_.always_bound; ++key) {
      for (size_t row = 0; row < size; ++row) {
        if (shared_[key][row].empty()) candidates_[row] = {0, table_->unkeyed().begin};
      }
    }
    for (size_t row = 0; row < size && spec_.first_only && method_ == Method::kExpand; ++row) {
      candidates_[row].end = std::min(candidates_[row].end, candidates_[row].begin + 1);
    }
    for (size_t row = 0; row < size && method_ == Method::kProbe && !compared_.empty(); ++row) {
      __builtin_prefetch(table_->column(compared_[0]) + candidates_[row].begin);
    }
    return true;
  }

  // Finds up to a batch of matching pairs, and perhaps none before the left batch ends.
  size_t FindPairs() {
    pairs_made_ = true;
    if (method_ == Method::kProbe) return Probe();
    if (method_ == Method::kSelect) {
      row_ = in_->size;
      const size_t pairs = table_->ranks().Select({shared_[*table_->exact_key()], row_},
                                                  left_rows_.data(), table_rows_.data());
      return KeepEqual(0, pairs);
    }
    return compared_.empty() ? Expand() : KeepEqual(1, Match());
  }

  // Pairs rows with all their candidates.
  size_t Expand() {
    size_t pairs = 0;
    size_t row = row_;
    for (const size_t size = in_->size; row < size; ++row) {
      const JoinTable::Stretch rest = candidates_[row];
      const size_t count = std::min<size_t>(rest.end - rest.begin, kBatchRows - pairs);
      size_t done = 0;
      do {
        for (size_t i = 0; i < kPairsPerStep; ++i) left_rows_[pairs + done + i] = row;
        for (uint32_t i = 0; i < kPairsPerStep; ++i) {
          table_rows_[pairs + done + i] = rest.begin + static_cast<uint32_t>(done) + i;
        }
        done += kPairsPerStep;
      } while (done < count);
      pairs += count;
      if (count < rest.end - rest.begin) {
        candidates_[row].begin += count;
        break;
      }
    }
    row_ = row;
    return pairs;
  }

  // Pairs rows with the candidates that agree in the first of the compared columns.
  size_t Match() {
    const TermId* const left = shared_[compared_[0]];
    const TermId* const right = table_->column(compared_[0]);
    const size_t size = in_->size;
    size_t pairs = 0;
    size_t row = row_;
    for (size_t steps = 0;
         row < size && pairs + kPairsPerStep <= kBatchRows && steps < kCandidatesPerCheck;
         ++steps) {
      __builtin_prefetch(right + candidates_[std::min(row + kRowsAhead, size - 1)].begin);
      const JoinTable::Stretch rest = candidates_[row];
      const uint32_t count = std::min<uint32_t>(rest.end - rest.begin, kPairsPerStep);
      uint32_t equal = 0;
      for (uint32_t i = 0; i < kPairsPerStep; ++i) {
        equal |= static_cast<uint32_t>(right[rest.begin + i] == left[row]) << i;
      }
      equal &= (1U << count) - 1;
      do {
        left_rows_[pairs] = row;
        table_rows_[pairs] = rest.begin + std::countr_zero(equal | 1U << kPairsPerStep);
        pairs += equal != 0 ? 1 : 0;
        equal &= equal - 1;
      } while (equal != 0);
      if (rest.begin + count < rest.end) {
        candidates_[row].begin += count;
      } else {
        ++row;
      }
    }
    row_ = row;
    return pairs;
  }

  // Drops the pairs that differ in a compared column from the `first` on, and counts the others.
  size_t KeepEqual(size_t first, size_t end) {
    for (const size_t column : std::span(compared_).subspan(first)) {
      const TermId* const left = shared_[column];
      const TermId* const right = table_->column(column);
      // Comparing is a pass of its own, so that its loads wait for nothing.
      std::array<uint8_t, kBatchRows> equal;
      for (size_t pair = 0; pair < end; ++pair) {
        equal[pair] = left[left_rows_[pair]] == right[table_rows_[pair]] ? 1 : 0;
      }
      size_t kept = 0;
      for (size_t pair = 0; pair < end; ++pair) {
        left_rows_[kept] = left_rows_[pair];
        table_rows_[kept] = table_rows_[pair];
        kept += equal[pair];
      }
      end = kept;
    }
    return end;
  }

  bool IsMatch(size_t row, uint32_t candidate) const {
    for (const size_t column : compared_) {
      const TermId left = shared_[column][row];
      const TermId right = table_->column(column)[candidate];
      if (left != right && !left.empty() && !right.empty()) return false;
    }
    return !spec_.overlap || std::ranges::any_of(overlap_, [&](size_t column) {
      return column == table_->exact_key() ||
             (!shared_[column][row].empty() && !table_->column(column)[candidate].empty());
    });
  }

  // Goes on until there is a batch of pairs, the left batch ends, or it is time to check the
  // limits.
  size_t Probe() {
    const bool first_is_enough = spec_.first_only;
    size_t pairs = 0;
    for (size_t tried = 0; row_ < in_->size && pairs < kBatchRows && tried < kCandidatesPerCheck;) {
      const size_t row = row_;
      JoinTable::Stretch& rest = candidates_[row];
      const size_t count = std::min<size_t>(rest.end - rest.begin, kBatchRows - pairs);
      const size_t pairs_before = pairs;
      for (uint32_t index = rest.begin, end = rest.begin + count; index < end; ++index) {
        left_rows_[pairs] = row;
        table_rows_[pairs] = index;
        pairs += IsMatch(row, index) ? 1 : 0;
        if (first_is_enough && pairs > pairs_before) break;
      }
      rest.begin += count;
      tried += count;
      const bool settled = first_is_enough && pairs > pairs_before;
      if (!settled && rest.begin < rest.end) continue;
      in_unkeyed_ = !spec_.always_bound && !settled && !in_unkeyed_;
      if (in_unkeyed_) {
        rest = table_->unkeyed();
      } else {
        ++row_;
      }
    }
    return pairs;
  }

  // Returns the rows that the pairs make for an inner join, and otherwise notes them.
  absl::StatusOr<Batch*> Combine(size_t pairs) {
    if (pairs == 0) return nullptr;
    for (size_t i = 0; i < spec_.output.size(); ++i) Gather(spec_.output[i], pairs, out_.column(i));
    Batch* batch = out_.View(pairs);
    if (filter_ != nullptr) {
      RETURN_IF_ERROR(filter_->Select(*batch, selected_));
      for (size_t i = 0; i < selected_.size(); ++i) left_rows_[i] = left_rows_[selected_[i]];
      batch->Keep(selected_);
    }
    if (spec_.kind == JoinKind::kInner) return batch;
    if (unmatched_) {
      unmatched_->Add(*in_, *batch, left_rows_.data());
    } else {
      for (size_t pair = 0; pair < pairs; ++pair) matched_.Add(left_rows_[pair]);
    }
    return nullptr;
  }

  void Gather(Variable variable, size_t pairs, TermId* to) const {
    const size_t column = ColumnOf(variable);
    const bool in_table = column < spec_.columns.size();
    if (in_table && column >= spec_.shared) {
      const TermId* const held = table_->column(column);
      for (size_t pair = 0; pair < pairs; ++pair) to[pair] = held[table_rows_[pair]];
      return;
    }
    const TermId* from = in_->Get(variable);
    for (size_t pair = 0; pair < pairs; ++pair) to[pair] = from[left_rows_[pair]];
    for (size_t pair = 0; pair < pairs && in_table && !spec_.always_bound; ++pair) {
      if (to[pair].empty()) to[pair] = table_->column(column)[table_rows_[pair]];
    }
  }

  OperatorPtr left_;
  TableFunction make_table_;
  const HashJoinSpec& spec_;
  Context& context_;
  BatchBuffer out_;
  MatchedRows matched_;
  std::optional<UnmatchedRows> unmatched_;  // For kLeft.
  std::shared_ptr<const JoinTable> table_;
  std::unique_ptr<Evaluator> filter_;
  std::vector<size_t> overlap_;
  Method method_ = Method::kProbe;
  // The shared columns in which a candidate may differ.
  std::vector<size_t> compared_;

  Batch* in_ = nullptr;
  std::vector<const TermId*> shared_;
  // For each row of the left batch, the candidates still to be tried.
  std::array<JoinTable::Stretch, kBatchRows> candidates_;
  size_t row_ = 0;
  bool pairs_made_ = false;
  bool in_unkeyed_ = false;  // Whether that row has gone on to the table's unkeyed rows.

  std::array<uint16_t, kBatchRows + kPairsPerStep> left_rows_;
  std::array<uint32_t, kBatchRows + kPairsPerStep> table_rows_;
  std::vector<uint32_t> selected_;
};

}  // namespace

OperatorPtr NewHashJoin(OperatorPtr left, TableFunction table, const HashJoinSpec& spec,
                        Context& context) {
  return std::make_unique<HashJoin>(std::move(left), std::move(table), spec, context);
}

}  // namespace tercet::sparql
