#include <absl/container/flat_hash_set.h>

#include <deque>

#include "base/status.h"
#include "sparql/results/triples.h"

namespace tercet::sparql {
namespace {

// A place in the queue, and one in the hash table while that grows.
constexpr uint64_t kBytesPerDescribedNode = 40;

// No subject is read twice, so no triple repeats.
class Descriptions final : public Operator {
 public:
  Descriptions(OperatorPtr solutions, std::vector<Variable> variables,
               std::span<const TermId> constants, Context& context)
      : solutions_(std::move(solutions)),
        variables_(std::move(variables)),
        context_(context),
        claim_(context),
        cursor_(context.keys().OpenCursor(IndexOrder::kSpo)),
        solutions_ended_(variables_.empty()) {
    for (const TermId id : constants) Want(id);
  }

  absl::StatusOr<Batch*> Next() override {
    size_t rows = 0;
    while (rows < kBatchRows) {
      RETURN_IF_ERROR(context_.CheckLimits());
      RETURN_IF_ERROR(claim_.Require(seen_.size() * kBytesPerDescribedNode, "DESCRIBE"));
      if (reading_ || !waiting_.empty()) {
        ASSIGN_OR_RETURN(rows, ReadTriples(rows));
      } else if (rows == 0 && !solutions_ended_) {
        RETURN_IF_ERROR(ReadSolutions());
      } else {
        break;
      }
    }
    return rows == 0 ? nullptr : buffer_.View(rows);
  }

 private:
  void Want(TermId id) {
    if ((id.tag() != IdTag::kIri && id.tag() != IdTag::kBlank) || IsLocal(id)) return;
    if (seen_.insert(id.bits()).second) waiting_.push_back(id);
  }

  absl::Status ReadSolutions() {
    ASSIGN_OR_RETURN(const Batch* batch, solutions_->Next());
    solutions_ended_ = batch == nullptr;
    if (solutions_ended_) return absl::OkStatus();
    for (const Variable variable : variables_) {
      for (const TermId id : std::span(batch->Get(variable), batch->size)) Want(id);
    }
    return absl::OkStatus();
  }

  // Adds triples of one subject to the `rows` in the buffer, and returns how many it then holds.
  absl::StatusOr<size_t> ReadTriples(size_t rows) {
    if (!reading_) {
      cursor_->Seek(source::KeyRange::WithPrefix({{waiting_.front()}}, 1));
      waiting_.pop_front();
    }
    TermId* objects = buffer_.column(2) + rows;
    ASSIGN_OR_RETURN(const size_t count,
                     cursor_->Next({buffer_.column(0) + rows, buffer_.column(1) + rows, objects},
                                   kBatchRows - rows));
    reading_ = rows + count == kBatchRows;
    for (const TermId object : std::span(objects, count)) {
      if (object.tag() == IdTag::kBlank) Want(object);
    }
    return rows + count;
  }

  OperatorPtr solutions_;
  std::vector<Variable> variables_;
  Context& context_;
  MemoryClaim claim_;
  std::unique_ptr<source::Cursor> cursor_;
  bool solutions_ended_;
  bool reading_ = false;  // Whether the cursor may have more of its subject.
  absl::flat_hash_set<uint64_t> seen_;
  std::deque<TermId> waiting_;
  BatchBuffer buffer_ = BatchBuffer(kTripleColumns);
};

}  // namespace

absl::StatusOr<OperatorPtr> NewDescribe(OperatorPtr solutions,
                                        std::span<const TermOrVariable> resources,
                                        Context& context) {
  std::vector<Variable> variables;
  std::vector<rdf::TermView> constants;
  for (const TermOrVariable& resource : resources) {
    if (const Variable* variable = std::get_if<Variable>(&resource)) {
      variables.push_back(*variable);
    } else {
      constants.emplace_back(std::get<Term>(resource));
    }
  }
  std::vector<TermId> ids(constants.size());
  RETURN_IF_ERROR(context.source().FindAsWritten(constants, ids));
  return std::make_unique<Descriptions>(std::move(solutions), std::move(variables), ids, context);
}

}  // namespace tercet::sparql
