#include "sparql/parse/variable_scope.h"

#include "base/status.h"
#include "sparql/parse/limits.h"

namespace tercet::sparql {

Variable VariableScope::Read() {
  if (tokens_.kind() != TokenKind::kVariable) {
    tokens_.Unexpected("a variable", "write one as in ?name");
    return AddHidden();
  }
  const auto [place, is_new] = names_.try_emplace(tokens_.token().value);
  if (is_new) place->second = Add(place->first);
  tokens_.Next();
  return place->second;
}

Variable VariableScope::Add(std::string_view name) {
  if (entries_.size() - merged_count_ == kMaxVariables) {
    tokens_.Fail(base::InvalidArgument(
        "there are more variables than the limit of {}, counting blank nodes, steps of paths and "
        "aggregates; split the query",
        kMaxVariables));
  }
  const auto variable = static_cast<Variable>(entries_.size());
  entries_.push_back({.name = name, .number = variable});
  return variable;
}

void VariableScope::Bind(Variable variable) {
  bindings_.push_back({variable, entries_[variable].bound_until});
  entries_[variable].bound_until = Mark();
}

std::vector<Variable> VariableScope::BoundSince(size_t mark) const {
  std::vector<Variable> variables;
  for (const Binding& binding : std::span(bindings_).subspan(mark)) {
    if (binding.previous_bound_until <= mark) variables.push_back(binding.variable);
  }
  return variables;
}

void VariableScope::UnbindSince(size_t mark) {
  for (; Mark() > mark; bindings_.pop_back()) {
    entries_[bindings_.back().variable].bound_until = bindings_.back().previous_bound_until;
  }
}

void VariableScope::BindNew(size_t mark, Variable variable, const char* position) {
  if (IsBoundSince(mark, variable)) {
    tokens_.FailAt(position, base::InvalidArgument("?{} is already in use here; choose a new name",
                                                   base::Excerpt(name(variable))));
  }
  Bind(variable);
}

void VariableScope::EnterSubquery() { outer_names_.emplace_back().swap(names_); }

void VariableScope::LeaveSubquery(std::span<const Variable> projection) {
  names_.swap(outer_names_.back());
  outer_names_.pop_back();
  for (const Variable inner : projection) {
    const auto [outer, is_new] = names_.try_emplace(name(inner), inner);
    entries_[inner].number = outer->second;
    if (!is_new) ++merged_count_;
    Bind(outer->second);
  }
}

void VariableScope::Finish(Query& query) {
  query.variables.reserve(entries_.size() - merged_count_);
  for (size_t i = 0; i < entries_.size(); ++i) {
    Entry& entry = entries_[i];
    if (entry.number == i) {
      entry.number = static_cast<Variable>(query.variables.size());
      query.variables.emplace_back(entry.name);
    } else {
      Renumber(entry.number);
    }
  }
  if (merged_count_ != 0) Renumber(query.pattern);
}

void VariableScope::Renumber(TermOrVariable& item) const {
  if (Variable* variable = std::get_if<Variable>(&item)) Renumber(*variable);
}

void VariableScope::Renumber(Expression& expression) const {
  if (expression.kind == Expression::Kind::kVariable) Renumber(expression.variable);
  for (Expression& argument : expression.arguments) Renumber(argument);
  // The parser made the pattern, and nothing shares it yet.
  if (expression.pattern) Renumber(*std::const_pointer_cast<GraphPattern>(expression.pattern));
}

void VariableScope::Renumber(GraphPattern& pattern) const {
  for (GraphPattern& child : pattern.children) Renumber(child);
  for (TriplePattern& triple : pattern.triples) {
    for (TermOrVariable* item : {&triple.subject, &triple.predicate, &triple.object})
      Renumber(*item);
  }
  for (Variable& variable : pattern.variables) Renumber(variable);
  for (TermOrVariable* item : {&pattern.subject, &pattern.object, &pattern.name}) Renumber(*item);
  if (pattern.expression) Renumber(*pattern.expression);
  for (Aggregate& aggregate : pattern.aggregates) {
    if (aggregate.argument) Renumber(*aggregate.argument);
    Renumber(aggregate.result);
  }
  for (OrderCondition& condition : pattern.order) Renumber(condition.expression);
}

}  // namespace tercet::sparql
