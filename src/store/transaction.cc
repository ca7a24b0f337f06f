#include "tercet/transaction.h"

#include "store/lookup.h"
#include "store/state.h"

namespace tercet {
namespace {

// Long batches are worked through in slices, which bounds the memory that they take.
constexpr size_t kStatementsPerSlice = 16'384;

template <typename T, typename Work>
absl::Status InSlices(std::span<const T> items, Work work) {
  for (size_t begin = 0; begin < items.size(); begin += kStatementsPerSlice) {
    RETURN_IF_ERROR(
        work(items.subspan(begin, std::min(kStatementsPerSlice, items.size() - begin)), begin));
  }
  return absl::OkStatus();
}

absl::Status AtStatement(size_t index, size_t count, const absl::Status& status) {
  return status.ok() || count == 1 ? status
                                   : base::At(fmt::format("statement {}", index + 1), status);
}

absl::Status CheckStatement(const Statement& statement, const rdf::TermRules& rules,
                            std::string& scratch) {
  RETURN_IF_ERROR(rdf::CheckPositions(rdf::StatementView::Of(statement)));
  for (const Term* term :
       {&statement.subject, &statement.predicate, &statement.object, &statement.graph}) {
    if (!term->empty()) RETURN_IF_ERROR(rules.Admit(*term, scratch).status());
  }
  return absl::OkStatus();
}

}  // namespace

Transaction::Transaction(std::unique_ptr<store::TransactionState> state)
    : state_(std::move(state)) {}
Transaction::Transaction(Transaction&&) noexcept = default;
Transaction& Transaction::operator=(Transaction&&) noexcept = default;
Transaction::~Transaction() = default;

absl::Status Transaction::Insert(const Statement& statement) { return Insert({&statement, 1}); }
absl::Status Transaction::Erase(const Statement& statement) { return Erase({&statement, 1}); }
absl::Status Transaction::InsertIds(const IdStatement& statement) {
  return InsertIds({&statement, 1});
}
absl::Status Transaction::EraseIds(const IdStatement& statement) {
  return EraseIds({&statement, 1});
}

absl::Status Transaction::Insert(std::span<const Statement> statements) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  transaction::Draft& draft = state_->draft;
  std::string scratch;
  for (size_t i = 0; i < statements.size(); ++i) {
    RETURN_IF_ERROR(AtStatement(i, statements.size(),
                                CheckStatement(statements[i], draft.turn().rules(), scratch)));
  }
  return InSlices(statements, [&](std::span<const Statement> slice, size_t /*begin*/) {
    std::vector<TermId> ids(4 * slice.size());
    RETURN_IF_ERROR(draft.Encode(store::TermsOf(slice), ids, /*checked=*/true));
    std::vector<IdStatement> encoded(slice.size());
    for (size_t i = 0; i < slice.size(); ++i) {
      encoded[i] = {ids[4 * i], ids[(4 * i) + 1], ids[(4 * i) + 2], ids[(4 * i) + 3]};
    }
    return draft.Insert(encoded);
  });
}

absl::Status Transaction::Erase(std::span<const Statement> statements) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  transaction::Draft& draft = state_->draft;
  return InSlices(statements, [&](std::span<const Statement> slice, size_t /*begin*/) {
    const auto found = store::FindStatements(draft.terms_source(), slice);
    RETURN_IF_ERROR(draft.Note(found.status()));
    std::vector<IdStatement> known;
    for (const std::optional<IdStatement>& statement : *found) {
      if (statement) known.push_back(*statement);
    }
    return draft.Erase(known);
  });
}

absl::Status Transaction::EraseMatches(const Pattern& pattern) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  ASSIGN_OR_RETURN(const std::optional<IdPattern> ids,
                   store::FindPattern(state_->draft.terms_source(), pattern));
  return ids ? state_->draft.EraseMatches(*ids) : absl::OkStatus();
}

absl::Status Transaction::CreateGraph(const Term& name) {
  RETURN_IF_ERROR(rdf::CheckGraphName(name));
  ASSIGN_OR_RETURN(const TermId id, Encode(name));
  return state_->draft.CreateGraph(id);
}

absl::Status Transaction::DropGraph(const Term& name) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  RETURN_IF_ERROR(rdf::CheckGraphName(name));
  const rdf::TermView view = name;
  TermId id;
  RETURN_IF_ERROR(state_->draft.terms_source().FindAsWritten({&view, 1}, {&id, 1}));
  return id.empty() ? absl::OkStatus() : state_->draft.DropGraph(id);
}

absl::Status Transaction::SetPrefix(std::string_view name, std::string_view iri) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  return state_->draft.SetPrefix(name, iri);
}

absl::StatusOr<TermId> Transaction::Encode(const Term& term) {
  ASSIGN_OR_RETURN(const std::vector<TermId> ids, Encode(std::span(&term, 1)));
  return ids[0];
}

absl::StatusOr<std::vector<TermId>> Transaction::Encode(std::span<const Term> terms) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  std::vector<TermId> ids(terms.size());
  RETURN_IF_ERROR(
      state_->draft.Encode(std::vector<rdf::TermView>(terms.begin(), terms.end()), ids));
  return ids;
}

absl::Status Transaction::InsertIds(std::span<const IdStatement> statements) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  source::TermList terms(state_->store->engine->scratch());
  RETURN_IF_ERROR(InSlices(statements, [&](std::span<const IdStatement> slice, size_t begin) {
    RETURN_IF_ERROR(store::DecodeKnown(state_->draft.terms_source(), store::IdsOf(slice), terms));
    for (size_t i = 0; i < slice.size(); ++i) {
      const rdf::StatementView statement = {terms[4 * i], terms[(4 * i) + 1], terms[(4 * i) + 2],
                                            terms[(4 * i) + 3]};
      RETURN_IF_ERROR(AtStatement(begin + i, statements.size(), rdf::CheckPositions(statement)));
    }
    return absl::OkStatus();
  }));
  return state_->draft.Insert(statements);
}

absl::Status Transaction::EraseIds(std::span<const IdStatement> statements) {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  return state_->draft.Erase(statements);
}

absl::StatusOr<Snapshot> Transaction::Read() {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  ASSIGN_OR_RETURN(source::Source source, state_->draft.Read());
  return store::SnapshotAccess::Make({state_->store, state_->draft.turn().shared_latest(),
                                      std::move(source), state_->draft.turn().parent().number});
}

absl::StatusOr<CommitInfo> Transaction::Commit() {
  RETURN_IF_ERROR(store::CheckOpen(state_));
  const std::unique_ptr<store::TransactionState> state = std::move(state_);
  return state->draft.Commit();
}

void Transaction::Rollback() { state_.reset(); }

}  // namespace tercet
