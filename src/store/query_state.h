// What prepared queries, prepared updates and cached plans hold.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sparql/algebra/update.h"
#include "sparql/plan/planner.h"
#include "sparql/runtime/dataset.h"
#include "tercet/query.h"

namespace tercet::store {

struct PreparedQueryState {
  sparql::Query query;
  // Unique in the process. An address would not do as a cache's key, since it is used again.
  uint64_t identity = 0;
};

struct PreparedUpdateState {
  sparql::Update update;
};

// All that it takes to run a query, with its parameters and its dataset, on one version.
struct CompiledQuery {
  QueryForm form = QueryForm::kSelect;
  sparql::DatasetChoice dataset;
  std::shared_ptr<const sparql::Plan> plan;
  // The columns of the results, and for SELECT their names.
  std::vector<sparql::Variable> columns;
  std::vector<std::string> names;
  std::vector<sparql::TriplePattern> construct;
  std::vector<sparql::TermOrVariable> describe;
  Prefixes prefixes;
};

struct QueryAccess {
  static const PreparedQueryState& State(const PreparedQuery& query) { return *query.state_; }
  static const PreparedUpdateState& State(const PreparedUpdate& update) { return *update.state_; }
  static Results Make(std::unique_ptr<ResultsState> state);
};

QueryForm FormOf(const sparql::Query& query);
// The timeout counts from this call.
sparql::Limits StartLimits(const QueryOptions& options, const Config& config);
// Checks the names of the options' dataset, if there is one.
absl::StatusOr<std::optional<sparql::Dataset>> CheckedDataset(const QueryOptions& options);

}  // namespace tercet::store
