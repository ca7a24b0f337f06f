#include "sparql/results/template.h"

#include <algorithm>
#include <map>
#include <string>

#include "base/status.h"

namespace tercet::sparql {
namespace {

bool IsResourceId(TermId id) { return id.tag() == IdTag::kIri || id.tag() == IdTag::kBlank; }

bool IsFreshBlank(TermId id) {
  return id.tag() == IdTag::kBlank && id.payload() >= kFirstFreshPayload;
}

}  // namespace

absl::StatusOr<Template> Template::Create(std::span<const QuadPattern> quads, Context& context) {
  Template made;
  made.quads_.resize(quads.size());
  std::map<Variable, size_t> variables;
  std::map<std::string_view, size_t> blanks;
  std::vector<rdf::TermView> constants(4 * quads.size());
  for (size_t i = 0; i < quads.size(); ++i) {
    const TriplePattern& triple = quads[i].triple;
    const std::array items = {&triple.subject, &triple.predicate, &triple.object, &quads[i].graph};
    for (size_t position = 0; position < items.size(); ++position) {
      Place& place = made.quads_[i].places[position];
      if (const Variable* variable = std::get_if<Variable>(items[position])) {
        const auto [entry, is_new] = variables.try_emplace(*variable, variables.size());
        if (is_new) made.variables_.push_back(*variable);
        place = {.kind = Place::Kind::kVariable, .index = entry->second};
      } else if (const Term& term = std::get<Term>(*items[position]); term.is_blank()) {
        place = {.kind = Place::Kind::kBlank,
                 .index = blanks.try_emplace(term.value(), blanks.size()).first->second};
      } else {
        constants[(4 * i) + position] = term;
      }
    }
  }
  made.blanks_per_row_ = blanks.size();

  std::vector<TermId> ids(constants.size());
  for (size_t at = 0; at < ids.size(); at += kBatchRows) {
    RETURN_IF_ERROR(context.CheckLimits());
    const size_t count = std::min(kBatchRows, ids.size() - at);
    RETURN_IF_ERROR(context.terms().Encode(std::span(constants).subspan(at, count),
                                           std::span(ids).subspan(at, count)));
  }
  for (size_t i = 0; i < ids.size(); ++i) made.quads_[i / 4].places[i % 4].constant = ids[i];
  return made;
}

void Template::Start(const Batch& batch) {
  columns_.clear();
  for (const Variable variable : variables_) columns_.push_back(batch.Get(variable));
  rows_ = quads_.empty() ? 0 : batch.size;
  row_ = 0;
}

TermId Template::IdAt(const Place& place) const {
  if (place.kind == Place::Kind::kVariable) return columns_[place.index][row_];
  if (place.kind == Place::Kind::kConstant) return place.constant;
  return {IdTag::kBlank, first_blank_of_row_ + place.index};
}

void Template::Fill(std::vector<IdStatement>& statements) {
  statements.clear();
  for (size_t step = 0; step < kBatchRows && has_more(); ++step) {
    Quad& quad = quads_[quad_];
    const auto& [subject, predicate, object, graph] = quad.places;
    const IdStatement made = {IdAt(subject), IdAt(predicate), IdAt(object), IdAt(graph)};
    const bool is_sound = IsResourceId(made.subject) && made.predicate.tag() == IdTag::kIri &&
                          !made.object.empty() &&
                          (graph.kind == Place::Kind::kConstant || IsResourceId(made.graph));
    // Neighbouring solutions often agree on a quad's variables, and this drops those repeats early.
    if (is_sound && made != quad.previous) {
      quad.previous = made;
      statements.push_back(made);
    }
    if (++quad_ == quads_.size()) {
      quad_ = 0;
      ++row_;
      first_blank_of_row_ += blanks_per_row_;
    }
  }
}

absl::Status TermDecoder::Decode(std::span<const TermId> ids, source::TermList& terms) {
  if (std::ranges::none_of(ids, IsFreshBlank)) return context_.terms().Decode(ids, terms);
  std::vector<TermId> others(ids.begin(), ids.end());
  std::ranges::replace_if(others, IsFreshBlank, TermId());
  RETURN_IF_ERROR(context_.terms().Decode(others, terms));
  if (!scope_) scope_.emplace();
  std::string scratch;
  for (size_t i = 0; i < ids.size(); ++i) {
    if (!IsFreshBlank(ids[i])) continue;
    terms.Set(i, scope_->Relabel(std::to_string(ids[i].payload() - kFirstFreshPayload), scratch));
  }
  return terms.status();
}

}  // namespace tercet::sparql
