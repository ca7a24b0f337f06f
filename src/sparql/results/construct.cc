#include "base/status.h"
#include "sparql/exec/distinct.h"
#include "sparql/results/template.h"
#include "sparql/results/triples.h"

namespace tercet::sparql {
namespace {

class TemplateTriples final : public Operator {
 public:
  TemplateTriples(OperatorPtr solutions, Template triples, Context& context)
      : solutions_(std::move(solutions)), template_(std::move(triples)), context_(context) {}

  absl::StatusOr<Batch*> Next() override {
    do {
      RETURN_IF_ERROR(context_.CheckLimits());
      if (!template_.has_more()) {
        ASSIGN_OR_RETURN(const Batch* batch, solutions_->Next());
        if (batch == nullptr) return nullptr;
        template_.Start(*batch);
      }
      template_.Fill(made_);
    } while (made_.empty());
    for (size_t row = 0; row < made_.size(); ++row) {
      buffer_.column(0)[row] = made_[row].subject;
      buffer_.column(1)[row] = made_[row].predicate;
      buffer_.column(2)[row] = made_[row].object;
    }
    return buffer_.View(made_.size());
  }

 private:
  OperatorPtr solutions_;
  Template template_;
  Context& context_;
  std::vector<IdStatement> made_;
  BatchBuffer buffer_ = BatchBuffer(kTripleColumns);
};

}  // namespace

absl::StatusOr<OperatorPtr> NewConstruct(OperatorPtr solutions,
                                         std::span<const TriplePattern> triples, Context& context) {
  static const DistinctSpec kWholeTriples = {
      .variables = {kTripleColumns.begin(), kTripleColumns.end()}};
  std::vector<QuadPattern> quads;
  quads.reserve(triples.size());
  for (const TriplePattern& triple : triples) quads.push_back({triple});
  ASSIGN_OR_RETURN(Template made, Template::Create(quads, context));
  return NewDistinct(
      std::make_unique<TemplateTriples>(std::move(solutions), std::move(made), context),
      kWholeTriples, context);
}

}  // namespace tercet::sparql
