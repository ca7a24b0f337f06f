#include "sparql/exec/group.h"

#include <algorithm>
#include <array>

#include "sparql/algebra/variables.h"
#include "sparql/exec/group_aggregation.h"
#include "sparql/exec/row_block.h"
#include "sparql/exec/row_spill.h"

namespace tercet::sparql {
namespace {

// The keys, and then the other variables that the aggregates read.
std::vector<Variable> GroupInputVariables(const VariableSet& keys, const GroupSpec& spec) {
  VariableSet read;
  for (const Aggregate& aggregate : spec.aggregates) {
    read |= VariableSet(AggregatedVariables(aggregate, spec));
  }
  std::vector<Variable> variables = keys.items();
  for (const Variable variable : read - keys) variables.push_back(variable);
  return variables;
}

// The keys, and then the aggregates' results.
std::vector<Variable> GroupOutputVariables(const VariableSet& keys, const GroupSpec& spec) {
  std::vector<Variable> variables = keys.items();
  for (const Aggregate& aggregate : spec.aggregates) variables.push_back(aggregate.result);
  return variables;
}

// It works in rounds. The first reads the input. Once memory is short a round takes no new groups,
// and leaves their rows on disk for later ones. So all rows of a group meet in one round.
class GroupOperator final : public Operator {
 public:
  GroupOperator(OperatorPtr input, const GroupSpec& spec, Context& context)
      : input_(std::move(input)),
        spec_(spec),
        context_(context),
        keys_(spec.keys),
        variables_(GroupInputVariables(keys_, spec)),
        claim_(context),
        table_(keys_.size()),
        spill_(variables_.size(), keys_.size(), context),
        output_(GroupOutputVariables(keys_, spec)) {}

  absl::StatusOr<Batch*> Next() override {
    RETURN_IF_ERROR(context_.CheckLimits());
    if (input_ != nullptr) {
      RETURN_IF_ERROR(RunRound());
      input_.reset();
    }
    while (groups_given_ == group_count()) {
      aggregations_.clear();
      table_.Clear();
      claim_.Release();
      ASSIGN_OR_RETURN(const bool has_part, spill_.NextPart());
      if (!has_part) return nullptr;
      RETURN_IF_ERROR(RunRound());
    }
    return GiveGroups();
  }

 private:
  size_t group_count() const { return keys_.empty() ? 1 : table_.size(); }

  uint64_t AggregationBytes() const {
    uint64_t bytes = 0;
    for (const auto& aggregation : aggregations_) bytes += aggregation->bytes();
    return bytes;
  }

  absl::Status RunRound() {
    is_full_ = false;
    groups_given_ = 0;
    for (const Aggregate& aggregate : spec_.aggregates) {
      aggregations_.push_back(Aggregation::Create(aggregate, spec_, context_));
    }
    while (true) {
      RETURN_IF_ERROR(context_.CheckLimits());
      ASSIGN_OR_RETURN(Batch* const batch, input_ != nullptr ? input_->Next() : ReadSpilled());
      if (batch == nullptr) break;
      if (!keys_.empty()) RETURN_IF_ERROR(FindGroups(*batch));
      if (batch->size == 0) continue;
      for (const auto& aggregation : aggregations_) {
        RETURN_IF_ERROR(aggregation->Add(*batch, {groups_.data(), batch->size}, group_count()));
      }
      RETURN_IF_ERROR(claim_.Require(table_bytes_ + AggregationBytes(), "GROUP BY"));
    }
    for (const auto& aggregation : aggregations_) RETURN_IF_ERROR(aggregation->EndInput());
    return absl::OkStatus();
  }

  absl::StatusOr<Batch*> ReadSpilled() {
    if (!spilled_) spilled_.emplace(variables_);
    ASSIGN_OR_RETURN(const size_t size, spill_.Read(RowColumnsOf(*spilled_)));
    return size == 0 ? nullptr : spilled_->View(size);
  }

  // Sets `groups_`, and moves the rows that get no group from the batch to disk.
  absl::Status FindGroups(Batch& batch) {
    FindRowColumns(batch, variables_, columns_);
    const RowColumns keys = RowColumns(columns_).first(keys_.size());
    const std::span<uint32_t> groups(groups_.data(), batch.size);
    if (!is_full_) {
      // While an array of states doubles, it is there three times over.
      const uint64_t bytes = table_.BytesWith(batch.size) + (3 * AggregationBytes());
      // Some groups always fit, or else spilling would never end.
      is_full_ = !claim_.Request(bytes) && table_.size() > 0;
    }
    if (!is_full_) {
      RETURN_IF_ERROR(table_.Reserve(batch.size, context_));
      table_bytes_ = table_.BytesWith(batch.size);
      table_.Insert(keys, groups);
      return absl::OkStatus();
    }
    table_.Find(keys, groups);
    kept_.clear();
    put_off_.clear();
    for (uint32_t row = 0; row < batch.size; ++row) {
      (groups[row] == RowTable::kAbsent ? put_off_ : kept_).push_back(row);
    }
    RETURN_IF_ERROR(spill_.Write(columns_, put_off_));
    for (size_t i = 0; i < kept_.size(); ++i) groups[i] = groups[kept_[i]];
    batch.Keep(kept_);
    return absl::OkStatus();
  }

  absl::StatusOr<Batch*> GiveGroups() {
    const size_t size = std::min(kBatchRows, group_count() - groups_given_);
    size_t column = 0;
    for (; column < keys_.size(); ++column) {
      TermId* ids = output_.column(column);
      for (size_t i = 0; i < size; ++i) ids[i] = table_.row(groups_given_ + i)[column];
    }
    for (const auto& aggregation : aggregations_) {
      RETURN_IF_ERROR(aggregation->Finish(groups_given_, {output_.column(column++), size}));
    }
    groups_given_ += size;
    return output_.View(size);
  }

  OperatorPtr input_;  // Null after the first round, which frees its memory.
  const GroupSpec& spec_;
  Context& context_;
  const VariableSet keys_;
  const std::vector<Variable> variables_;
  MemoryClaim claim_;

  RowTable table_;
  uint64_t table_bytes_ = 0;
  std::vector<std::unique_ptr<Aggregation>> aggregations_;
  bool is_full_ = false;
  size_t groups_given_ = 0;

  RowSpill spill_;
  std::optional<BatchBuffer> spilled_;
  BatchBuffer output_;
  std::array<uint32_t, kBatchRows> groups_ = {};
  std::vector<const TermId*> columns_;
  std::vector<uint32_t> kept_;
  std::vector<uint32_t> put_off_;
};

}  // namespace

OperatorPtr NewGroup(OperatorPtr input, const GroupSpec& spec, Context& context) {
  return std::make_unique<GroupOperator>(std::move(input), spec, context);
}

}  // namespace tercet::sparql
