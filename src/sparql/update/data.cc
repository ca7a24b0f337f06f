// The operations that bring their statements as terms: INSERT DATA, DELETE DATA and LOAD.
#include <algorithm>

#include "base/status.h"
#include "formats/reader.h"
#include "rdf/blank_scope.h"
#include "rdf/term_text.h"
#include "sparql/update/operations.h"

namespace tercet::sparql {
namespace {

constexpr size_t kDataStatementsPerSlice = 4096;
constexpr size_t kDataBytesPerSlice = base::kMiB;

rdf::StatementView GroundStatement(const QuadPattern& quad) {
  return {std::get<Term>(quad.triple.subject), std::get<Term>(quad.triple.predicate),
          std::get<Term>(quad.triple.object), std::get<Term>(quad.graph)};
}

// Inserts statements in slices, with blank nodes of their own.
class InsertingSink final : public formats::Sink {
 public:
  // `graph` takes the statements that name none.
  InsertingSink(const UpdateRun& run, TermId graph)
      : run_(run), rules_(run.target.rules()), graph_(graph) {
    rules_.checked = true;
  }

  // Terms are checked here and not with their slice, so that a parser can name the place.
  absl::Status Add(const rdf::StatementView& statement) override {
    for (const rdf::TermView term :
         {statement.subject, statement.predicate, statement.object, statement.graph}) {
      ASSIGN_OR_RETURN(const rdf::Normalised admitted, rules_.Admit(Scoped(term), normalised_));
      terms_.Append(admitted.term);
    }
    const bool is_full =
        terms_.size() >= 4 * kDataStatementsPerSlice || terms_.bytes() >= kDataBytesPerSlice;
    return is_full ? Flush() : absl::OkStatus();
  }

  absl::Status AddPrefix(std::string_view name, std::string_view iri) override {
    run_.target.OfferPrefix(name, iri);
    return absl::OkStatus();
  }

  absl::Status AddGraph(rdf::TermView name) override {
    ASSIGN_OR_RETURN(const TermId graph, EncodeForUpdate(Scoped(name), run_.target));
    return run_.target.CreateGraph(graph);
  }

  absl::Status Flush() {
    RETURN_IF_ERROR(run_.limits.Check());
    std::vector<rdf::TermView> views(terms_.size());
    for (size_t i = 0; i < views.size(); ++i) views[i] = terms_[i];
    std::vector<TermId> ids(views.size());
    RETURN_IF_ERROR(run_.target.Encode(views, ids));
    terms_.Reset(0);

    std::vector<IdStatement> statements;
    statements.reserve(ids.size() / 4);
    for (size_t i = 0; i < ids.size(); i += 4) {
      statements.push_back(
          {ids[i], ids[i + 1], ids[i + 2], ids[i + 3].empty() ? graph_ : ids[i + 3]});
    }
    return run_.target.Insert(statements);
  }

 private:
  rdf::TermView Scoped(rdf::TermView term) {
    if (!term.is_blank()) return term;
    if (!blanks_) blanks_.emplace();
    return blanks_->Relabel(term.value(), relabelled_);
  }

  const UpdateRun& run_;
  rdf::TermRules rules_;
  TermId graph_;
  std::optional<rdf::BlankScope> blanks_;
  std::string relabelled_;
  std::string normalised_;
  source::TermList terms_;  // Four for each statement.
};

absl::Status InsertData(std::span<const QuadPattern> quads, const UpdateRun& run) {
  InsertingSink sink(run, TermId());
  for (const QuadPattern& quad : quads) {
    const rdf::StatementView statement = GroundStatement(quad);
    RETURN_IF_ERROR(rdf::CheckPositions(statement));
    RETURN_IF_ERROR(sink.Add(statement));
  }
  return sink.Flush();
}

absl::Status DeleteData(std::span<const QuadPattern> quads, const UpdateRun& run) {
  ASSIGN_OR_RETURN(const source::Source source, run.target.Read());
  for (size_t at = 0; at < quads.size(); at += kDataStatementsPerSlice) {
    RETURN_IF_ERROR(run.limits.Check());
    std::vector<rdf::TermView> terms;
    for (const QuadPattern& quad :
         quads.subspan(at, std::min(kDataStatementsPerSlice, quads.size() - at))) {
      const auto [subject, predicate, object, graph] = GroundStatement(quad);
      terms.insert(terms.end(), {subject, predicate, object, graph});
    }
    std::vector<TermId> ids(terms.size());
    RETURN_IF_ERROR(source.FindAsWritten(terms, ids));
    std::vector<IdStatement> known;
    for (size_t i = 0; i < ids.size(); i += 4) {
      if (ids[i].empty() || ids[i + 1].empty() || ids[i + 2].empty()) continue;
      if (ids[i + 3].empty() != terms[i + 3].empty()) continue;
      known.push_back({ids[i], ids[i + 1], ids[i + 2], ids[i + 3]});
    }
    RETURN_IF_ERROR(run.target.Erase(known));
  }
  return absl::OkStatus();
}

absl::Status LoadDocument(const UpdateOperation& operation, const UpdateRun& run) {
  if (!run.open_document) {
    return base::PermissionDenied(
        "LOAD {} is not allowed; set UpdateOptions::open_document, to LocalDocument for files",
        rdf::Describe(operation.from));
  }
  ASSIGN_OR_RETURN(Document document, run.open_document(operation.from.value()));
  if (document.base_iri.empty()) document.base_iri = operation.from.value();
  // The sink supplies the graph, whose name is not one of the document's blank nodes.
  Term name = std::exchange(document.graph, Term());
  if (!operation.graph.empty()) name = operation.graph;
  if (!name.empty()) RETURN_IF_ERROR(rdf::CheckGraphName(name));

  const auto on_read = [&run](uint64_t /*bytes*/) { return run.limits.Check(); };
  ASSIGN_OR_RETURN(const auto reader, formats::Reader::Open(document, {.on_read = on_read}));
  ASSIGN_OR_RETURN(const TermId graph, EncodeForUpdate(name, run.target));
  if (!graph.empty()) RETURN_IF_ERROR(run.target.CreateGraph(graph));
  InsertingSink sink(run, graph);
  RETURN_IF_ERROR(reader->ReadAll(sink));
  return sink.Flush();
}

}  // namespace

absl::Status RunDataOperation(const UpdateOperation& operation, const UpdateRun& run) {
  if (!operation.deleted.empty()) RETURN_IF_ERROR(DeleteData(operation.deleted, run));
  return InsertData(operation.inserted, run);
}

absl::Status RunLoad(const UpdateOperation& operation, const UpdateRun& run) {
  if (!operation.silent) return LoadDocument(operation, run);
  run.target.Atomically([&] { return LoadDocument(operation, run); }).IgnoreError();
  return absl::OkStatus();
}

}  // namespace tercet::sparql
