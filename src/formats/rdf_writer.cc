// The public writer, which checks a user's terms before a format's writer trusts them.
#include <utility>

#include "base/status.h"
#include "formats/writer.h"
#include "rdf/characters.h"
#include "rdf/validation.h"
#include "tercet/rdf_io.h"

namespace tercet {

absl::StatusOr<RdfWriter> RdfWriter::Create(FileType type, WriteFunction output) {
  ASSIGN_OR_RETURN(auto writer, formats::Writer::Create(type, std::move(output)));
  return RdfWriter(std::move(writer));
}

RdfWriter::RdfWriter(std::unique_ptr<formats::Writer> writer) : writer_(std::move(writer)) {}
RdfWriter::RdfWriter(RdfWriter&&) noexcept = default;
RdfWriter& RdfWriter::operator=(RdfWriter&&) noexcept = default;
RdfWriter::~RdfWriter() = default;

absl::Status RdfWriter::AddPrefix(std::string_view name, std::string_view iri) {
  if (!rdf::IsPrefixName(name)) {
    return base::InvalidArgument(
        "\"{}\" is not a prefix name; start with a letter, and leave out the colon",
        base::Excerpt(name));
  }
  RETURN_IF_ERROR(rdf::CheckTerm(Term::Iri(iri)));
  return writer_->AddPrefix(name, iri);
}

absl::Status RdfWriter::AddGraph(const Term& name) {
  RETURN_IF_ERROR(rdf::CheckGraphName(name));
  RETURN_IF_ERROR(rdf::CheckTerm(name));
  return writer_->AddGraph(name);
}

absl::Status RdfWriter::Write(const Statement& statement) {
  const auto view = rdf::StatementView::Of(statement);
  RETURN_IF_ERROR(rdf::CheckPositions(view));
  for (const rdf::TermView term : {view.subject, view.predicate, view.object, view.graph}) {
    if (!term.empty()) RETURN_IF_ERROR(rdf::CheckTerm(term));
  }
  return writer_->Add(view);
}

absl::Status RdfWriter::Finish() { return writer_->Finish(); }

}  // namespace tercet
