#include "branch/patch.h"

#include "base/status.h"
#include "formats/patch_reader.h"
#include "transaction/draft.h"

namespace tercet::branch {
namespace {

using formats::PatchRow;

constexpr size_t kRowsPerBatch = 8192;
constexpr size_t kBytesPerRowBatch = base::kMiB;

absl::Status CheckPatchNotStopped(const std::stop_token& stop) {
  if (!stop.stop_requested()) return absl::OkStatus();
  return base::Cancelled("the patch was cancelled; nothing was changed");
}

// Terms are looked up for many rows at once, and then the rows are applied in order.
class Patcher {
 public:
  Patcher(formats::PatchReader& reader, transaction::Draft& draft, const std::stop_token& stop)
      : reader_(reader), draft_(draft), stop_(stop), terms_(draft.turn().engine().scratch()) {}

  // Applies rows up to the end of the patch or of the open block, and says which that was.
  absl::StatusOr<PatchRow::Kind> ApplyRows() {
    while (true) {
      ASSIGN_OR_RETURN(const PatchRow row, reader_.Next());
      switch (row.kind) {
        case PatchRow::Kind::kEnd:
        case PatchRow::Kind::kCommit:
        case PatchRow::Kind::kAbort:
          RETURN_IF_ERROR(Flush());
          return row.kind;
        case PatchRow::Kind::kBegin:
          RETURN_IF_ERROR(ApplyBlock());
          break;
        case PatchRow::Kind::kPrefix:
          draft_.OfferPrefix(row.prefix_name, row.prefix_iri);
          break;
        default:
          RETURN_IF_ERROR(Gather(row));
      }
    }
  }

 private:
  static bool Adds(PatchRow::Kind kind) {
    return kind == PatchRow::Kind::kAdd || kind == PatchRow::Kind::kCreateGraph;
  }

  absl::Status ApplyBlock() {
    RETURN_IF_ERROR(Flush());
    bool discarded = false;
    const absl::StatusOr<UpdateCounts> applied = draft_.Atomically([&] {
      ASSIGN_OR_RETURN(const PatchRow::Kind end, ApplyRows());
      discarded = end == PatchRow::Kind::kAbort;
      return discarded ? base::Aborted("the block ends with TA") : absl::OkStatus();
    });
    return discarded ? absl::OkStatus() : applied.status();
  }

  absl::Status Gather(const PatchRow& row) {
    rdf::TermRules rules = draft_.turn().rules();
    rules.checked = true;
    const rdf::StatementView& statement = row.statement;
    for (const rdf::TermView term :
         {statement.subject, statement.predicate, statement.object, statement.graph}) {
      // Later, the row's place would no longer be known.
      if (Adds(row.kind) && !term.empty()) {
        const absl::Status refusal = rules.Admit(term, scratch_).status();
        if (!refusal.ok()) return reader_.Locate(refusal);
      }
      terms_.Append(term);
    }
    kinds_.push_back(row.kind);
    const bool full = kinds_.size() == kRowsPerBatch || terms_.bytes() >= kBytesPerRowBatch;
    return full ? Flush() : absl::OkStatus();
  }

  // The terms of the rows that add, or of the others.
  std::vector<rdf::TermView> TermsOfRows(bool adding) const {
    std::vector<rdf::TermView> terms;
    for (size_t i = 0; i < terms_.size(); ++i) {
      if (Adds(kinds_[i / 4]) == adding) terms.push_back(terms_[i]);
    }
    return terms;
  }

  absl::Status Flush() {
    RETURN_IF_ERROR(CheckPatchNotStopped(stop_));
    if (kinds_.empty()) return absl::OkStatus();
    RETURN_IF_ERROR(terms_.status());
    const std::vector<rdf::TermView> added = TermsOfRows(/*adding=*/true);
    std::vector<TermId> added_ids(added.size());
    RETURN_IF_ERROR(draft_.Encode(added, added_ids, /*checked=*/true));
    // Deleting stores no term.
    const std::vector<rdf::TermView> deleted = TermsOfRows(/*adding=*/false);
    std::vector<TermId> deleted_ids(deleted.size());
    RETURN_IF_ERROR(draft_.terms_source().FindAsWritten(deleted, deleted_ids));

    const TermId* next_added = added_ids.data();
    const TermId* next_deleted = deleted_ids.data();
    for (size_t row = 0; row < kinds_.size(); ++row) {
      const TermId*& ids = Adds(kinds_[row]) ? next_added : next_deleted;
      bool known = true;
      for (size_t i = 0; i < 4; ++i) known &= ids[i].empty() == terms_[(4 * row) + i].empty();
      if (known) RETURN_IF_ERROR(Apply(kinds_[row], {ids[0], ids[1], ids[2], ids[3]}));
      ids += 4;
    }
    kinds_.clear();
    terms_.Reset(0);
    view_ = nullptr;
    return absl::OkStatus();
  }

  absl::Status Apply(PatchRow::Kind kind, const IdStatement& entry) {
    if (kind == PatchRow::Kind::kCreateGraph) return draft_.CreateGraph(entry.graph);
    if (kind == PatchRow::Kind::kDropGraph) return DropIfEmpty(entry.graph);
    view_ = nullptr;
    return kind == PatchRow::Kind::kAdd ? draft_.Insert({&entry, 1}) : draft_.Erase({&entry, 1});
  }

  absl::Status DropIfEmpty(TermId graph) {
    if (view_ == nullptr) {
      ASSIGN_OR_RETURN(const source::Source source, draft_.Read());
      view_ = source.keys;
    }
    ASSIGN_OR_RETURN(const uint64_t statements,
                     source::CountByScan(*view_, IndexOrder::kGspo,
                                         source::KeyRange::WithPrefix({{graph}}, 1), 1));
    return statements == 0 ? draft_.RemoveEmptyGraph(graph) : absl::OkStatus();
  }

  formats::PatchReader& reader_;
  transaction::Draft& draft_;
  const std::stop_token& stop_;
  std::vector<PatchRow::Kind> kinds_;
  source::TermList terms_;  // Four for each row.
  // The draft's statements, while rows change none.
  std::shared_ptr<const source::KeySet> view_;
  std::string scratch_;
};

}  // namespace

absl::StatusOr<CommitInfo> ApplyPatch(transaction::Engine& engine, const Document& patch,
                                      const WriteOptions& options, const std::stop_token& stop) {
  ASSIGN_OR_RETURN(std::unique_ptr<transaction::Turn> turn,
                   transaction::Turn::Begin(engine, options, stop));
  transaction::Draft draft(std::move(turn));
  ASSIGN_OR_RETURN(
      const std::unique_ptr<formats::Input> input,
      formats::Input::Open(patch, [&](uint64_t /*bytes*/) { return CheckPatchNotStopped(stop); }));
  formats::PatchReader reader(patch.name, *input, *draft.terms_source().prefixes,
                              formats::MaxUnbrokenBytesForWrite(
                                  options.max_term_bytes, engine.scratch()->memory.limit_bytes()));
  RETURN_IF_ERROR(Patcher(reader, draft, stop).ApplyRows().status());
  return draft.Commit();
}

}  // namespace tercet::branch
