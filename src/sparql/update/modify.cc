// DELETE and INSERT with a WHERE.
#include <algorithm>

#include "base/array.h"
#include "base/status.h"
#include "sparql/plan/planner.h"
#include "sparql/results/template.h"
#include "sparql/runtime/dataset.h"
#include "sparql/update/operations.h"

namespace tercet::sparql {
namespace {

// Few, since a computed term may be long.
constexpr size_t kLocalTermsPerSlice = 64;

DatasetChoice DatasetOfWhere(const UpdateOperation& operation, const UpdateRun& run) {
  if (run.dataset) return DatasetChoice::Of(*run.dataset);
  if (operation.where->dataset) return DatasetChoice::Of(*operation.where->dataset);
  if (!operation.with.empty()) return {.default_graphs = std::vector{operation.with}};
  return {.union_graph = run.union_graph};
}

absl::StatusOr<std::unique_ptr<Execution>> StartWhere(const UpdateOperation& operation,
                                                      const UpdateRun& run) {
  std::optional<Query> bound;
  if (!run.parameters.empty()) {
    ASSIGN_OR_RETURN(bound, BindParameters(*operation.where, run.parameters));
  }
  ASSIGN_OR_RETURN(const source::Source all, run.target.ReadToMatch());
  ASSIGN_OR_RETURN(source::Source source,
                   ChooseDataset(all, DatasetOfWhere(operation, run), run.limits));
  ASSIGN_OR_RETURN(
      std::shared_ptr<const Plan> plan,
      MakePlan(bound ? *bound : *operation.where, source, run.statistics, run.scratch, run.limits));
  return Execution::Start(std::move(plan), std::move(source), run.scratch, run.limits,
                          /*profile=*/false);
}

bool HasLocalId(const IdStatement& statement) {
  return IsLocal(statement.subject) || IsLocal(statement.predicate) || IsLocal(statement.object) ||
         IsLocal(statement.graph);
}

// The target's IDs for local ones.
absl::StatusOr<std::vector<TermId>> StoreLocalTerms(std::span<const TermId> local,
                                                    TermDecoder& decoder, const UpdateRun& run) {
  const rdf::TermRules rules = run.target.rules();
  std::vector<TermId> stored(local.size());
  source::TermList terms(run.scratch);
  std::vector<rdf::TermView> views;
  std::string scratch;
  for (size_t at = 0; at < local.size(); at += kLocalTermsPerSlice) {
    const size_t count = std::min(kLocalTermsPerSlice, local.size() - at);
    RETURN_IF_ERROR(decoder.Decode(local.subspan(at, count), terms));
    views.resize(count);
    for (size_t i = 0; i < count; ++i) {
      // Local terms are normalised already, so this only checks them.
      views[i] = terms[i];
      RETURN_IF_ERROR(rules.Admit(views[i], scratch).status());
    }
    RETURN_IF_ERROR(run.target.Encode(views, std::span(stored).subspan(at, count)));
  }
  return stored;
}

absl::Status InsertWithLocalIds(std::span<IdStatement> statements, TermDecoder& decoder,
                                const UpdateRun& run) {
  std::vector<TermId> local;
  for (const IdStatement& statement : statements) {
    for (const auto position : source::kIdAt) {
      if (IsLocal(statement.*position)) local.push_back(statement.*position);
    }
  }
  std::sort(local.begin(), local.end());
  local.erase(std::unique(local.begin(), local.end()), local.end());
  ASSIGN_OR_RETURN(const std::vector<TermId> stored, StoreLocalTerms(local, decoder, run));
  for (IdStatement& statement : statements) {
    for (const auto position : source::kIdAt) {
      TermId& id = statement.*position;
      if (IsLocal(id))
        id = stored[std::lower_bound(local.begin(), local.end(), id) - local.begin()];
    }
  }
  return run.target.Insert(statements);
}

}  // namespace

// The solutions come from a view that later writes do not change, so deleting can start at once.
// Only the statements to insert have to wait.
absl::Status RunModify(const UpdateOperation& operation, const UpdateRun& run) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Execution> where, StartWhere(operation, run));
  ASSIGN_OR_RETURN(Template deleted, Template::Create(operation.deleted, where->context()));
  ASSIGN_OR_RETURN(Template inserted, Template::Create(operation.inserted, where->context()));

  base::Array<IdStatement> waiting(run.scratch);
  std::vector<IdStatement> made;
  while (true) {
    ASSIGN_OR_RETURN(const Batch* batch, where->Next());
    if (batch == nullptr) break;
    for (deleted.Start(*batch); deleted.has_more();) {
      RETURN_IF_ERROR(run.limits.Check());
      deleted.Fill(made);
      std::erase_if(made, HasLocalId);
      RETURN_IF_ERROR(run.target.Erase(made));
    }
    for (inserted.Start(*batch); inserted.has_more();) {
      RETURN_IF_ERROR(run.limits.Check());
      inserted.Fill(made);
      RETURN_IF_ERROR(waiting.Reserve(made.size()));
      waiting.AppendReserved(made);
    }
  }

  TermDecoder decoder(where->context());
  for (size_t at = 0; at < waiting.size(); at += kBatchRows) {
    RETURN_IF_ERROR(run.limits.Check());
    RETURN_IF_ERROR(InsertWithLocalIds({&waiting[at], std::min(kBatchRows, waiting.size() - at)},
                                       decoder, run));
  }
  return absl::OkStatus();
}

}  // namespace tercet::sparql
