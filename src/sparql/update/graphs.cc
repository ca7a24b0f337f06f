// The operations on whole graphs.
#include "base/status.h"
#include "rdf/term_text.h"
#include "source/key_reader.h"
#include "sparql/runtime/batch.h"
#include "sparql/update/operations.h"

namespace tercet::sparql {
namespace {

// One operation. It reads the data as it was before, whatever it has written since.
class GraphEditor {
 public:
  GraphEditor(const UpdateOperation& operation, const UpdateRun& run, source::Source before)
      : operation_(operation), run_(run), target_(run.target), before_(std::move(before)) {}

  absl::Status Create() {
    ASSIGN_OR_RETURN(const std::optional<TermId> existing, Find(operation_.graph));
    if (existing) {
      return UnlessSilent(
          base::AlreadyExists("the graph {} exists already; write CREATE SILENT to allow that",
                              rdf::Describe(operation_.graph)));
    }
    ASSIGN_OR_RETURN(const TermId graph, EncodeForUpdate(operation_.graph, target_));
    return target_.CreateGraph(graph);
  }

  absl::Status ClearOrDrop() {
    const bool drop = operation_.kind == UpdateOperation::Kind::kDrop;
    if (operation_.target == GraphTarget::kOne) {
      ASSIGN_OR_RETURN(const std::optional<TermId> graph, Find(operation_.graph));
      if (!graph) return Missing(operation_.graph);
      return drop ? Drop(*graph) : Clear(*graph);
    }
    if (operation_.target == GraphTarget::kAll) RETURN_IF_ERROR(Clear(TermId()));
    RETURN_IF_ERROR(Scan(IndexOrder::kGspo, {}, [&](Slice slice) { return target_.Erase(slice); }));
    if (!drop) return absl::OkStatus();
    return Scan(IndexOrder::kGraphs, {}, [&](Slice slice) {
      for (const IdStatement& entry : slice) RETURN_IF_ERROR(target_.RemoveEmptyGraph(entry.graph));
      return absl::OkStatus();
    });
  }

  // ADD, COPY and MOVE.
  absl::Status Transfer() {
    ASSIGN_OR_RETURN(const std::optional<TermId> from, Find(operation_.from));
    if (!from) return Missing(operation_.from);
    ASSIGN_OR_RETURN(const TermId to, EncodeForUpdate(operation_.graph, target_));
    if (to == *from) return absl::OkStatus();
    if (operation_.kind != UpdateOperation::Kind::kAdd) RETURN_IF_ERROR(Clear(to));
    if (!to.empty()) RETURN_IF_ERROR(target_.CreateGraph(to));
    RETURN_IF_ERROR(ScanGraph(*from, [&](Slice slice) {
      for (IdStatement& statement : slice) statement.graph = to;
      return target_.Insert(slice);
    }));
    return operation_.kind == UpdateOperation::Kind::kMove ? Drop(*from) : absl::OkStatus();
  }

 private:
  using Slice = std::span<IdStatement>;
  using Visitor = std::function<absl::Status(Slice)>;

  absl::Status UnlessSilent(const absl::Status& error) const {
    return operation_.silent ? absl::OkStatus() : error;
  }

  absl::Status Missing(const Term& name) const {
    return UnlessSilent(
        base::NotFound("the store has no graph {}; check its name, or add SILENT to allow that",
                       rdf::Describe(name)));
  }

  // Nothing if there is no such graph. The default graph always exists.
  absl::StatusOr<std::optional<TermId>> Find(rdf::TermView name) const {
    if (name.empty()) return TermId();
    source::Key key;
    RETURN_IF_ERROR(before_.FindAsWritten({&name, 1}, {key.ids.data(), 1}));
    std::vector<bool> found;
    RETURN_IF_ERROR(before_.keys->Contains(IndexOrder::kGraphs, {&key, 1}, found));
    return found[0] ? std::optional(key[0]) : std::nullopt;
  }

  absl::Status Scan(IndexOrder order, const source::KeyRange& range, const Visitor& visit) const {
    source::KeyReader reader(*before_.keys, order);
    std::vector<IdStatement> slice;
    for (reader.Seek(range); reader.Peek() != nullptr; slice.clear()) {
      RETURN_IF_ERROR(run_.limits.Check());
      for (; slice.size() < kBatchRows && reader.Peek() != nullptr; reader.Skip()) {
        slice.push_back(source::FromKey(order, *reader.Peek()));
      }
      RETURN_IF_ERROR(visit(slice));
    }
    return reader.status();
  }

  absl::Status ScanGraph(TermId graph, const Visitor& visit) const {
    const IdPattern pattern = {.graph = graph};
    const IndexOrder order = ChooseIndex(pattern);
    return Scan(order, source::RangeOf(order, pattern), visit);
  }

  absl::Status Clear(TermId graph) {
    return ScanGraph(graph, [&](Slice slice) { return target_.Erase(slice); });
  }

  absl::Status Drop(TermId graph) {
    RETURN_IF_ERROR(Clear(graph));
    return graph.empty() ? absl::OkStatus() : target_.RemoveEmptyGraph(graph);
  }

  const UpdateOperation& operation_;
  const UpdateRun& run_;
  UpdateTarget& target_;
  source::Source before_;
};

}  // namespace

absl::Status RunGraphOperation(const UpdateOperation& operation, const UpdateRun& run) {
  ASSIGN_OR_RETURN(source::Source before, run.target.Read());
  GraphEditor editor(operation, run, std::move(before));
  switch (operation.kind) {
    case UpdateOperation::Kind::kCreate:
      return editor.Create();
    case UpdateOperation::Kind::kClear:
    case UpdateOperation::Kind::kDrop:
      return editor.ClearOrDrop();
    default:
      return editor.Transfer();
  }
}

}  // namespace tercet::sparql
