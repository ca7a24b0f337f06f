#include "sparql/exec/sort.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "sparql/algebra/variables.h"
#include "sparql/exec/row_block.h"
#include "sparql/exec/row_sorter.h"
#include "sparql/exec/shortlist.h"
#include "sparql/functions/sort_key.h"

namespace tercet::sparql {
namespace {

// The keys of one ORDER BY condition for some rows of a batch.
class ConditionKeys {
 public:
  explicit ConditionKeys(SortSpec::Key condition) : condition_(condition) {}

  // A row with the term of the one before, as joins make many, shares its key.
  absl::Status Make(const Batch& batch, std::span<const uint32_t> rows, Context& context) {
    const TermId* column = batch.Get(condition_.variable);
    ids_.clear();
    places_.resize(batch.size);
    for (const uint32_t row : rows) {
      if (ids_.empty() || ids_.back() != column[row]) ids_.push_back(column[row]);
      places_[row] = ids_.size() - 1;
    }
    return keys_.Make(ids_, context);
  }

  void Append(uint32_t row, std::string& out) const {
    const size_t begin = out.size();
    out += keys_[places_[row]];
    if (!condition_.descending) return;
    for (char& byte : std::span(out).subspan(begin)) byte = static_cast<char>(~byte);
  }

  // Whether this condition alone, as the first, puts the row after the key `bound`.
  bool IsAfter(uint32_t row, std::string_view bound) const {
    const std::string_view key = keys_[places_[row]];
    const uint8_t flip = condition_.descending ? 0xFF : 0;
    for (size_t i = 0; i < std::min(key.size(), bound.size()); ++i) {
      const uint8_t byte = static_cast<uint8_t>(key[i]) ^ flip;
      if (byte != static_cast<uint8_t>(bound[i])) return byte > static_cast<uint8_t>(bound[i]);
    }
    return false;
  }

 private:
  SortSpec::Key condition_;
  SortKeys keys_;
  std::vector<TermId> ids_;
  std::vector<uint32_t> places_;
};

class SortOperator final : public Operator {
 public:
  SortOperator(OperatorPtr input, const SortSpec& spec, Context& context)
      : input_(std::move(input)),
        spec_(spec),
        context_(context),
        conditions_(spec.keys.begin(), spec.keys.end()),
        output_(VariableSet(spec.output).items()),
        output_columns_(RowColumnsOf(output_)),
        sorter_(output_columns_.size(), context, spec.limit.value_or(RowSorter::kNoLimit)) {}

  absl::StatusOr<Batch*> Next() override {
    if (spec_.limit == 0) return nullptr;
    while (input_ != nullptr) {
      RETURN_IF_ERROR(context_.CheckLimits());
      ASSIGN_OR_RETURN(const Batch* batch, input_->Next());
      if (batch == nullptr) {
        input_.reset();
      } else {
        RETURN_IF_ERROR(Add(*batch));
      }
    }
    ASSIGN_OR_RETURN(const size_t size, sorter_.Read(output_columns_));
    return size == 0 ? nullptr : output_.View(size);
  }

 private:
  absl::Status Add(const Batch& batch) {
    rows_.resize(batch.size);
    std::iota(rows_.begin(), rows_.end(), 0);
    std::span<ConditionKeys> unmade = conditions_;
    if (sorter_.bound() && !unmade.empty()) {
      RETURN_IF_ERROR(RejectByFirstCondition(batch));
      unmade = unmade.subspan(1);
    }
    if (rows_.empty()) return absl::OkStatus();
    for (ConditionKeys& condition : unmade) {
      RETURN_IF_ERROR(condition.Make(batch, rows_, context_));
      if (unmade.size() > 1) RETURN_IF_ERROR(context_.CheckLimits());
    }
    FindRowColumns(batch, output_.variables(), input_columns_);
    if (rows_.size() != batch.size) {
      GatherRowColumns(input_columns_, rows_, output_columns_);
      input_columns_.assign(output_columns_.begin(), output_columns_.end());
    }
    for (std::span<const uint32_t> rest = rows_; !rest.empty(); rest = rest.subspan(keys_.size())) {
      JoinKeys(rest);
      RETURN_IF_ERROR(sorter_.Add(keys_, input_columns_));
      for (const TermId*& column : input_columns_) column += keys_.size();
    }
    return absl::OkStatus();
  }

  // Leaves in `rows_` those that may be among the first, and makes their first keys.
  absl::Status RejectByFirstCondition(const Batch& batch) {
    const TermId* ids = batch.Get(spec_.keys[0].variable);
    if (rejected_) std::erase_if(rows_, [&](uint32_t row) { return ids[row] == *rejected_; });
    RETURN_IF_ERROR(conditions_[0].Make(batch, rows_, context_));
    std::erase_if(rows_, [&](uint32_t row) {
      if (!conditions_[0].IsAfter(row, *sorter_.bound())) return false;
      rejected_ = ids[row];
      return true;
    });
    return absl::OkStatus();
  }

  // Makes the keys of the first of `rows`. If they are long it stops early, so that the sorter can
  // spill in between.
  void JoinKeys(std::span<const uint32_t> rows) {
    std::array<size_t, kBatchRows> ends;
    key_bytes_.clear();
    size_t count = 0;
    for (; count < rows.size() && key_bytes_.size() < base::kMiB; ++count) {
      for (const ConditionKeys& condition : conditions_) condition.Append(rows[count], key_bytes_);
      ends[count] = key_bytes_.size();
    }
    keys_.resize(count);
    for (size_t i = 0, begin = 0; i < keys_.size(); begin = ends[i++]) {
      keys_[i] = {key_bytes_.data() + begin, ends[i] - begin};
    }
  }

  OperatorPtr input_;  // Null once it is read, which frees its memory.
  const SortSpec& spec_;
  Context& context_;
  std::vector<ConditionKeys> conditions_;
  BatchBuffer output_;
  std::vector<TermId*> output_columns_;
  RowSorter sorter_;
  std::optional<TermId> rejected_;

  std::vector<uint32_t> rows_;
  std::vector<const TermId*> input_columns_;
  std::string key_bytes_;
  std::vector<std::string_view> keys_;
};

}  // namespace

OperatorPtr NewSort(OperatorPtr input, const SortSpec& spec, Context& context) {
  if (!spec.keys.empty() && spec.limit > 0U &&
      *spec.limit <= kMostShortlistedIds / (spec.keys.size() + spec.output.size()) &&
      spec.keys.size() + spec.output.size() <= kMostShortlistedColumns) {
    input = NewShortlist(std::move(input), spec);
  }
  return std::make_unique<SortOperator>(std::move(input), spec, context);
}

}  // namespace tercet::sparql
