// What a running query holds.
#pragma once

#include <memory>
#include <optional>

#include "sparql/results/row_reader.h"
#include "store/query_state.h"
#include "store/state.h"

namespace tercet::store {

// Its calls are those of Results, which has checked the form and keeps the first error.
class ResultsState {
 public:
  ResultsState(std::shared_ptr<const SnapshotState> snapshot,
               std::shared_ptr<const CompiledQuery> query,
               std::unique_ptr<sparql::Execution> execution)
      : snapshot_(std::move(snapshot)),
        query_(std::move(query)),
        execution_(std::move(execution)) {}

  // Call it once, before anything else.
  absl::Status Start();

  const CompiledQuery& query() const { return *query_; }
  const sparql::Execution& execution() const { return *execution_; }
  absl::Status& failure() { return failure_; }

  absl::StatusOr<const Solution*> NextSolution();
  absl::StatusOr<const Statement*> NextStatement();
  absl::StatusOr<bool> Answer();
  absl::Status WriteSolutions(ResultFormat format, WriteFunction output);
  absl::Status WriteTriples(FileType type, WriteFunction output);
  absl::StatusOr<uint64_t> Discard();

 private:
  // Makes a row ready, unless there are no more, and checks the limits for it.
  absl::Status FillOne();
  // Gives each remaining row to `write`.
  template <typename Write>
  absl::Status ForEachRow(const Write& write);
  // `output`, with the limits checked before each call.
  WriteFunction WithinLimits(WriteFunction output);
  // The query's own prefixes, and the store's of other names.
  Prefixes PrefixesForOutput() const;

  std::shared_ptr<const SnapshotState> snapshot_;
  std::shared_ptr<const CompiledQuery> query_;
  std::unique_ptr<sparql::Execution> execution_;
  std::optional<sparql::RowReader> rows_;  // Not for ASK.
  std::optional<bool> answer_;
  Solution solution_;
  Statement statement_;
  absl::Status failure_;
};

}  // namespace tercet::store
