#include "sparql/exec/pattern_join.h"

#include <algorithm>

#include "base/status.h"
#include "sparql/exec/merge_cursor.h"
#include "sparql/exec/recent_lookups.h"

namespace tercet::sparql {
namespace {

constexpr std::array kPatternPositions = {&IdPattern::subject, &IdPattern::predicate,
                                          &IdPattern::object, &IdPattern::graph};

// The first batches are small, so that a LIMIT above stops before much is read.
constexpr size_t kFirstPatternRows = 16;
constexpr size_t kNowhere = kBatchRows + 1;

// Whether some statement could have `id` at `position`.
bool CanBeAt(TermId id, size_t position) {
  if (IsLocal(id)) return false;
  if (position == source::kObject) return true;
  return id.tag() == IdTag::kIri || (id.tag() == IdTag::kBlank && position != source::kPredicate);
}

class PatternJoin final : public Operator {
 public:
  PatternJoin(OperatorPtr input, const PatternJoinSpec& spec, Context& context)
      : input_(std::move(input)),
        spec_(spec),
        context_(context),
        out_(spec.output),
        constants_(spec.pattern.Constants()),
        is_fast_(context.keys().IsFast()) {
    const std::array<Slot, 4>& slots = spec.pattern.slots;
    for (size_t position = 0; position < slots.size(); ++position) {
      if (!slots[position].is_variable) continue;
      const size_t first = std::ranges::find(slots, slots[position]) - slots.begin();
      if (first == position) {
        targets_[position] = out_.Find(slots[position].variable);
      } else {
        repeats_.emplace_back(first, position);
      }
    }
    for (size_t i = 0; i < spec.output.size(); ++i) {
      if (std::ranges::find(targets_, out_.column(i)) == targets_.end()) carried_.push_back(i);
    }
    for (const auto& [first, again] : repeats_) {
      for (const size_t position : {first, again}) {
        if (targets_[position] != nullptr) continue;
        spare_[position].resize(kBatchRows);
        targets_[position] = spare_[position].data();
      }
    }
  }

  absl::StatusOr<Batch*> Next() override {
    size_ = 0;
    last_begin_ = kNowhere;
    while (size_ == 0) {
      if (!reading_ && (in_ == nullptr || next_row_ == in_->size)) {
        ASSIGN_OR_RETURN(in_, input_->Next());
        if (in_ == nullptr) return nullptr;
        next_row_ = unhinted_row_ = 0;
        last_begin_ = kNowhere;
        for (size_t position = 0; position < bound_.size(); ++position) {
          const Slot& slot = spec_.pattern.slots[position];
          bound_[position] = slot.is_variable ? in_->Get(slot.variable) : nullptr;
        }
      }
      RETURN_IF_ERROR(Fill());
    }
    for (const size_t column : carried_) {
      const TermId* from = in_->Get(spec_.output[column]);
      TermId* to = out_.column(column);
      for (size_t row = 0; row < size_; ++row) to[row] = from[input_rows_[row]];
    }
    capacity_ = std::min(capacity_ * 4, kBatchRows);
    return out_.View(size_);
  }

 private:
  // Works on the input batch until it ends or the output is full.
  absl::Status Fill() {
    for (size_t step = 1; size_ < capacity_ && (reading_ || next_row_ < in_->size); ++step) {
      if (step % (is_fast_ ? 1024 : 64) == 0) RETURN_IF_ERROR(context_.CheckLimits());
      const size_t begin = size_;
      if (!reading_) RETURN_IF_ERROR(StartRow());
      if (reading_) RETURN_IF_ERROR(Read());
      if (!carried_.empty())
        std::fill(&input_rows_[begin], input_rows_.data() + size_, next_row_ - 1);
    }
    return absl::OkStatus();
  }

  absl::Status StartRow() {
    const size_t row = next_row_++;
    unsigned given = 0;
    for (size_t position = 0; position < bound_.size(); ++position) {
      if (bound_[position] == nullptr || bound_[position][row].empty()) continue;
      if (!spec_.generalised && !CanBeAt(bound_[position][row], position)) return absl::OkStatus();
      given |= 1U << position;
    }
    bool is_repeat = given == given_;
    if (!is_repeat) ChooseRange(given);
    for (const auto& [column, position] : given_columns_) {
      const TermId id = bound_[position][row];
      is_repeat &= range_.first[column] == id;
      range_.first[column] = range_.last[column] = id;
    }
    if (is_repeat && RepeatLastMatches()) return absl::OkStatus();

    const IndexOrder order = order_;
    const source::KeyRange& range = range_;
    last_begin_ = size_;
    if (RepeatRecentMatch()) return absl::OkStatus();
    reading_ = true;
    // A whole order's size is known without reading it.
    if (given == 0 && range == source::KeyRange() && targets_ == decltype(targets_)()) {
      ASSIGN_OR_RETURN(uncounted_, context_.keys().Count(order, range));
      return absl::OkStatus();
    }
    std::unique_ptr<source::Cursor>& cursor = cursors_[static_cast<size_t>(order)];
    if (cursor == nullptr && spec_.star) cursor = NewStarCursor(*spec_.star, order, context_);
    if (cursor == nullptr) {
      // A fast source's cursor searches on from where it is by itself.
      cursor = spec_.merge_order && !is_fast_
                   ? std::make_unique<MergeCursor>(context_.keys(), order,
                                                   source::RangeOf(order, constants_))
                   : context_.keys().OpenCursor(order);
    }
    if (is_fast_ && row >= unhinted_row_) Hint(*cursor, row);
    cursor->Seek(range);
    return absl::OkStatus();
  }

  // Rows that bind other positions than `row` does make useless hints, which do no harm.
  void Hint(source::Cursor& cursor, size_t row) {
    const size_t count = std::min(source::Cursor::kMostHints, in_->size - row);
    unhinted_row_ = row + count;
    if (count < 2) return;
    for (size_t i = 0; i < count; ++i) {
      hints_[i] = range_.first;
      for (const auto& [column, position] : given_columns_)
        hints_[i][column] = bound_[position][row + i];
    }
    cursor.Hint(std::span(hints_).first(count));
  }

  // Sets the order, and all of the range but the columns that each row gives.
  void ChooseRange(unsigned given) {
    given_ = given;
    IdPattern ids = constants_;
    for (size_t position = 0; position < bound_.size(); ++position) {
      if ((given >> position & 1) != 0) ids.*kPatternPositions[position] = source::kGreatestId;
    }
    order_ = spec_.merge_order ? *spec_.merge_order : spec_.pattern.OrderFor(ids);
    range_ = source::RangeOf(order_, ids);
    const source::Layout& layout = source::LayoutOf(order_);
    given_columns_.clear();
    for (size_t column = 0; column < layout.width; ++column) {
      const size_t position = layout.positions[column];
      if ((given >> position & 1) != 0) given_columns_.emplace_back(column, position);
    }
  }

  // Copies the matches of the lookup before, if they are all in this batch and fit once more.
  bool RepeatLastMatches() {
    if (last_begin_ > last_end_ || size_ + (last_end_ - last_begin_) > kBatchRows) return false;
    for (TermId* target : targets_) {
      if (target != nullptr) std::copy(target + last_begin_, target + last_end_, target + size_);
    }
    size_ += last_end_ - last_begin_;
    return true;
  }

  bool RepeatRecentMatch() {
    if (is_fast_) return false;
    const RecentLookups::Result* known = recent_.Find(order_, range_.first);
    if (known == nullptr) return false;
    for (size_t position = 0; position < targets_.size(); ++position) {
      if (targets_[position] != nullptr) targets_[position][size_] = known->ids[position];
    }
    if (known->matched) ++size_;
    last_end_ = size_;
    return true;
  }

  // Call when a lookup has ended. Sorted rows repeat only the last one.
  void RememberMatch() {
    if (is_fast_ || spec_.merge_order || last_begin_ > last_end_ || last_end_ - last_begin_ > 1)
      return;
    RecentLookups::Result result = {.matched = last_end_ > last_begin_};
    for (size_t position = 0; result.matched && position < targets_.size(); ++position) {
      if (targets_[position] != nullptr) result.ids[position] = targets_[position][last_begin_];
    }
    recent_.Add(order_, range_.first, result);
  }

  absl::Status Read() {
    const bool one_is_enough = spec_.first_only && repeats_.empty();
    const size_t wanted = one_is_enough ? 1 : capacity_ - size_;
    size_t count = 0;
    if (uncounted_) {
      count = std::min<uint64_t>(wanted, *uncounted_);
      *uncounted_ -= count;
    } else {
      const source::Layout& layout = source::LayoutOf(order_);
      source::Columns columns = {};
      for (size_t column = 0; column < layout.width; ++column) {
        if (TermId* target = targets_[layout.positions[column]]) columns[column] = target + size_;
      }
      ASSIGN_OR_RETURN(count, cursors_[static_cast<size_t>(order_)]->Next(columns, wanted));
    }
    reading_ = count == wanted && !one_is_enough;
    if (!reading_) uncounted_.reset();
    size_ = repeats_.empty() ? size_ + count : KeepAgreeing(size_, size_ + count);
    last_end_ = size_;
    if (!reading_) RememberMatch();
    return absl::OkStatus();
  }

  // Drops the rows in which one variable has two values, and returns the new end.
  size_t KeepAgreeing(size_t begin, size_t end) {
    size_t kept = begin;
    for (size_t row = begin; row < end; ++row) {
      const auto agrees = [&](const auto& repeat) {
        return targets_[repeat.first][row] == targets_[repeat.second][row];
      };
      if (!std::ranges::all_of(repeats_, agrees)) continue;
      for (TermId* target : targets_) {
        if (target != nullptr) target[kept] = target[row];
      }
      ++kept;
    }
    return kept;
  }

  OperatorPtr input_;
  const PatternJoinSpec& spec_;
  Context& context_;
  BatchBuffer out_;
  const IdPattern constants_;
  const bool is_fast_;
  // By position: where its IDs go, if anywhere, and memory for those that are only compared.
  std::array<TermId*, 4> targets_ = {};
  std::array<std::vector<TermId>, 4> spare_;
  std::vector<std::pair<size_t, size_t>> repeats_;  // Positions with the same variable.
  std::vector<size_t> carried_;  // The output's columns that come from the input.
  std::array<std::unique_ptr<source::Cursor>, source::kOrderCount> cursors_;

  Batch* in_ = nullptr;
  std::array<const TermId*, 4> bound_ = {};
  size_t next_row_ = 0;
  size_t unhinted_row_ = 0;
  std::array<source::Key, source::Cursor::kMostHints> hints_;

  // The latest lookup, and where its matches are in the output.
  unsigned given_ = ~0U;  // A bit for each position that its row bound.
  std::vector<std::pair<size_t, size_t>> given_columns_;  // With their positions.
  IndexOrder order_ = IndexOrder::kSpo;
  source::KeyRange range_;
  bool reading_ = false;
  std::optional<uint64_t> uncounted_;
  size_t last_begin_ = kNowhere;
  size_t last_end_ = 0;
  RecentLookups recent_;

  size_t size_ = 0;
  size_t capacity_ = kFirstPatternRows;
  std::array<uint16_t, kBatchRows> input_rows_;
};

}  // namespace

IdPattern SlotPattern::Constants() const {
  IdPattern ids;
  for (size_t position = names_graphs ? source::kGraph : 0; position < slots.size(); ++position) {
    if (!slots[position].is_variable) ids.*kPatternPositions[position] = slots[position].id;
  }
  return ids;
}

OperatorPtr NewPatternJoin(OperatorPtr input, const PatternJoinSpec& spec, Context& context) {
  return std::make_unique<PatternJoin>(std::move(input), spec, context);
}

}  // namespace tercet::sparql
