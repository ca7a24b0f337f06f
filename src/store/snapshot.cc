#include "tercet/snapshot.h"

#include "store/cursors.h"
#include "store/lookup.h"

namespace tercet {

Snapshot::Snapshot(std::shared_ptr<const store::SnapshotState> state) : state_(std::move(state)) {}

uint64_t Snapshot::commit() const { return state_->commit; }
Prefixes Snapshot::prefixes() const { return *state_->source.prefixes; }

absl::StatusOr<StatementCursor> Snapshot::Match(const Pattern& pattern) const {
  ASSIGN_OR_RETURN(const std::optional<IdPattern> ids, store::FindPattern(state_->source, pattern));
  auto cursor = std::make_unique<store::StatementCursorState>(state_);
  if (ids) cursor->matcher().Reset(*ids);
  return StatementCursor(std::move(cursor));
}

absl::StatusOr<std::vector<Statement>> Snapshot::Collect(const Pattern& pattern) const {
  ASSIGN_OR_RETURN(StatementCursor cursor, Match(pattern));
  std::vector<Statement> statements;
  while (true) {
    ASSIGN_OR_RETURN(const Statement* statement, cursor.Next());
    if (statement == nullptr) return statements;
    statements.push_back(*statement);
  }
}

absl::StatusOr<uint64_t> Snapshot::Count(const Pattern& pattern) const {
  ASSIGN_OR_RETURN(const std::optional<IdPattern> ids, store::FindPattern(state_->source, pattern));
  return ids ? CountIds(*ids) : 0;
}

absl::StatusOr<bool> Snapshot::Contains(const Statement& statement) const {
  ASSIGN_OR_RETURN(const std::vector<bool> found, Contains(std::span(&statement, 1)));
  return found[0];
}

absl::StatusOr<std::vector<bool>> Snapshot::Contains(std::span<const Statement> statements) const {
  ASSIGN_OR_RETURN(const auto found, store::FindStatements(state_->source, statements));
  std::vector<IdStatement> ids(found.size());
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = found[i].value_or(IdStatement());
  return ContainsIds(ids);
}

absl::StatusOr<std::vector<Term>> Snapshot::Graphs() const {
  source::KeyReader reader(*state_->source.keys, IndexOrder::kGraphs);
  std::vector<TermId> ids;
  for (reader.Seek({}); reader.Peek() != nullptr; reader.Skip()) ids.push_back((*reader.Peek())[0]);
  RETURN_IF_ERROR(reader.status());
  return Decode(ids);
}

absl::StatusOr<bool> Snapshot::ContainsGraph(const Term& name) const {
  ASSIGN_OR_RETURN(const std::optional<TermId> id, FindId(name));
  if (!id) return false;
  const IdStatement entry = source::GraphEntry(*id);
  std::vector<bool> found;
  RETURN_IF_ERROR(source::ContainsEntries(*state_->source.keys, {&entry, 1}, found));
  return static_cast<bool>(found[0]);
}

absl::StatusOr<std::optional<TermId>> Snapshot::FindId(const Term& term) const {
  ASSIGN_OR_RETURN(const std::vector<std::optional<TermId>> ids, FindIds({&term, 1}));
  return ids[0];
}

absl::StatusOr<std::vector<std::optional<TermId>>> Snapshot::FindIds(
    std::span<const Term> terms) const {
  std::vector<TermId> ids(terms.size());
  RETURN_IF_ERROR(
      state_->source.FindAsWritten(std::vector<rdf::TermView>(terms.begin(), terms.end()), ids));
  std::vector<std::optional<TermId>> found(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    if (!ids[i].empty()) found[i] = ids[i];
  }
  return found;
}

absl::StatusOr<Term> Snapshot::Decode(TermId id) const {
  ASSIGN_OR_RETURN(std::vector<Term> terms, Decode(std::span(&id, 1)));
  return std::move(terms[0]);
}

absl::StatusOr<std::vector<Term>> Snapshot::Decode(std::span<const TermId> ids) const {
  source::TermList decoded(state_->store->engine->scratch());
  RETURN_IF_ERROR(store::DecodeKnown(state_->source, ids, decoded));
  std::vector<Term> terms(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) decoded[i].CopyTo(terms[i]);
  return terms;
}

IdCursor Snapshot::MatchIds(const IdPattern& pattern) const {
  IdCursor cursor(std::make_unique<store::IdCursorState>(state_));
  cursor.Reset(pattern);
  return cursor;
}

absl::StatusOr<uint64_t> Snapshot::CountIds(const IdPattern& pattern) const {
  return source::CountMatches(*state_->source.keys, pattern);
}

absl::StatusOr<bool> Snapshot::ContainsIds(const IdStatement& statement) const {
  ASSIGN_OR_RETURN(const std::vector<bool> found, ContainsIds(std::span(&statement, 1)));
  return found[0];
}

absl::StatusOr<std::vector<bool>> Snapshot::ContainsIds(
    std::span<const IdStatement> statements) const {
  std::vector<bool> found;
  RETURN_IF_ERROR(source::ContainsEntries(*state_->source.keys, statements, found));
  // Without a subject it is no statement, and was taken for a graph's entry.
  for (size_t i = 0; i < found.size(); ++i) found[i] = found[i] && !statements[i].subject.empty();
  return found;
}

}  // namespace tercet
