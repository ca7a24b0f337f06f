#include "store/lookup.h"

#include "base/status.h"

namespace tercet::store {

std::vector<rdf::TermView> TermsOf(std::span<const Statement> statements) {
  std::vector<rdf::TermView> terms;
  terms.reserve(4 * statements.size());
  for (const Statement& statement : statements) {
    terms.insert(terms.end(),
                 {statement.subject, statement.predicate, statement.object, statement.graph});
  }
  return terms;
}

absl::StatusOr<std::vector<std::optional<IdStatement>>> FindStatements(
    const source::Source& source, std::span<const Statement> statements) {
  std::vector<TermId> ids(4 * statements.size());
  RETURN_IF_ERROR(source.FindAsWritten(TermsOf(statements), ids));
  std::vector<std::optional<IdStatement>> found(statements.size());
  for (size_t i = 0; i < statements.size(); ++i) {
    const IdStatement statement = {ids[4 * i], ids[(4 * i) + 1], ids[(4 * i) + 2],
                                   ids[(4 * i) + 3]};
    if (!statement.subject.empty() && !statement.predicate.empty() && !statement.object.empty() &&
        statement.graph.empty() == statements[i].graph.empty()) {
      found[i] = statement;
    }
  }
  return found;
}

absl::StatusOr<std::optional<IdPattern>> FindPattern(const source::Source& source,
                                                     const Pattern& pattern) {
  const std::array given = {&pattern.subject, &pattern.predicate, &pattern.object, &pattern.graph};
  std::array<rdf::TermView, 4> terms;
  for (size_t i = 0; i < terms.size(); ++i) {
    if (const std::optional<Term>& term = *given[i]) terms[i] = *term;
  }
  std::array<TermId, 4> ids;
  RETURN_IF_ERROR(source.FindAsWritten(terms, ids));

  IdPattern found;
  const std::array places = {&found.subject, &found.predicate, &found.object, &found.graph};
  for (size_t i = 0; i < terms.size(); ++i) {
    if (ids[i].empty() != terms[i].empty()) return std::nullopt;
    if (given[i]->has_value()) *places[i] = ids[i];
  }
  return found;
}

std::vector<TermId> IdsOf(std::span<const IdStatement> statements) {
  std::vector<TermId> ids;
  ids.reserve(4 * statements.size());
  for (const IdStatement& statement : statements) {
    ids.insert(ids.end(),
               {statement.subject, statement.predicate, statement.object, statement.graph});
  }
  return ids;
}

absl::Status DecodeKnown(const source::Source& source, std::span<const TermId> ids,
                         source::TermList& terms) {
  RETURN_IF_ERROR(source.terms->Decode(ids, terms));
  for (size_t i = 0; i < ids.size(); ++i) {
    if (terms[i].empty() && !ids[i].empty()) {
      return base::NotFound("the store has no term with the ID {:#x}", ids[i].bits());
    }
  }
  return absl::OkStatus();
}

}  // namespace tercet::store
