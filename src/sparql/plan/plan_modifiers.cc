// Plans subqueries, grouping, ordering, DISTINCT and slices.
#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <limits>

#include "sparql/functions/evaluator.h"
#include "sparql/plan/pattern_planner.h"

namespace tercet::sparql {
namespace {

constexpr uint64_t kMostRowsOfAnEarlyStop = 20'000;

bool IgnoresRepeats(const Aggregate& aggregate) {
  using Kind = Aggregate::Kind;
  return (aggregate.distinct || aggregate.kind == Kind::kMin || aggregate.kind == Kind::kMax ||
          aggregate.kind == Kind::kSample) &&
         !(aggregate.argument && IsVolatile(*aggregate.argument));
}

}  // namespace

PatternPlanner::Result PatternPlanner::Subquery(const GraphPattern& pattern, const Scope& scope,
                                                const Goal& goal) {
  const bool graph_is_given =
      !scope.graph.is_variable || (scope.one_row && scope.start->certain.Has(scope.graph.variable));
  const bool reads_start = scope.one_row && ((graph_is_given && scope.graph.is_variable) ||
                                             !IsIndependent(pattern, scope.start->possible));
  const NodePtr start = reads_start ? scope.start : unit_;
  if (graph_is_given)
    return Modifiers(pattern, {scope.graph, start, /*one_row=*/reads_start}, goal, {});

  // Its groups and slices are those of each graph alone, so it runs once for each.
  const SlotPattern names = GraphNames(scope.graph);
  const VariableSet graph = {scope.graph.variable};
  ASSIGN_OR_RETURN(const Estimate estimate, estimator_.Of(names));
  const NodePtr graphs = nodes_.PatternJoin(
      start, {names}, estimate.size, "graphs " + nodes_.speller().Spell(scope.graph.variable),
      graph | start->possible);
  const NodePtr seed = nodes_.Seed(*graphs, graphs->possible, NewVariable());
  ASSIGN_OR_RETURN(const NodePtr inside,
                   Modifiers(pattern, {scope.graph, seed, /*one_row=*/true}, goal, {}));
  const NodePtr numbered = nodes_.HashJoin(inside, seed, {}, goal.needed | seed->possible);
  return nodes_.SeededJoin(graphs, *seed, numbered, {}, goal.needed | graph,
                           /*one_row_at_a_time=*/true);
}

PatternPlanner::Result PatternPlanner::Modifiers(const GraphPattern& pattern, const Scope& scope,
                                                 Goal goal, std::optional<uint64_t> top) {
  using Kind = GraphPattern::Kind;
  if (!IsModifier(pattern)) return Join(scope.start, pattern, scope, std::move(goal));
  const GraphPattern& child = pattern.children[0];
  const absl::Cleanup restore = [this, before = stops_early_] { stops_early_ = before; };
  if (pattern.kind == Kind::kOrder || pattern.kind == Kind::kGroup) stops_early_ = false;
  switch (pattern.kind) {
    case Kind::kSlice: {
      if (pattern.limit &&
          *pattern.limit <= std::numeric_limits<uint64_t>::max() - pattern.offset) {
        top = pattern.offset + *pattern.limit;
        goal.wanted = static_cast<double>(*top);
      } else {
        top.reset();
      }
      stops_early_ = top && *top <= kMostRowsOfAnEarlyStop;
      ASSIGN_OR_RETURN(const NodePtr input, Modifiers(child, scope, std::move(goal), top));
      return nodes_.Slice(input, pattern.offset, pattern.limit);
    }
    case Kind::kDistinct:
    case Kind::kReduced: {
      goal.needed = FactsOf(child).possible;
      DistinctSpec spec = {goal.needed.items(), child.children[0].kind == Kind::kOrder,
                           pattern.kind == Kind::kReduced};
      Scope inner = scope;
      inner.as_set = !FactsOf(pattern).hides_varying;
      ASSIGN_OR_RETURN(const NodePtr input, Modifiers(child, inner, std::move(goal), {}));
      return nodes_.Distinct(input, std::move(spec));
    }
    case Kind::kProject:
      // What it leaves out has a number that nothing outside uses, so it takes no operator.
      goal.needed = goal.needed & VariableSet(pattern.variables);
      return Modifiers(child, scope, std::move(goal), top);
    case Kind::kOrder:
      return Order(pattern, scope, goal, top);
    default:
      return Group(pattern, scope);
  }
}

absl::StatusOr<Variable> PatternPlanner::VariableFor(const Expression& expression, Slot graph,
                                                     NodePtr& input) {
  if (expression.kind == Expression::Kind::kVariable) return expression.variable;
  ASSIGN_OR_RETURN(Expression prepared, Prepare(expression, graph, input));
  const Variable variable = NewVariable();
  input = nodes_.Extend(input, variable, std::move(prepared));
  return variable;
}

PatternPlanner::Result PatternPlanner::Order(const GraphPattern& pattern, const Scope& scope,
                                             const Goal& goal, std::optional<uint64_t> top) {
  VariableSet needed = goal.needed;
  for (const OrderCondition& condition : pattern.order)
    needed |= MentionedVariables(condition.expression);
  ASSIGN_OR_RETURN(NodePtr input,
                   Join(scope.start, pattern.children[0], scope, {std::move(needed)}));
  SortSpec spec = {.output = (goal.needed & input->possible).items(), .limit = top};
  for (const OrderCondition& condition : pattern.order) {
    ASSIGN_OR_RETURN(const Variable key, VariableFor(condition.expression, scope.graph, input));
    spec.keys.push_back({key, condition.descending});
  }
  return nodes_.Sort(input, std::move(spec));
}

PatternPlanner::Result PatternPlanner::CountingScan(const GraphPattern& child,
                                                    const GroupSpec& spec, const Scope& scope) {
  const bool in_graph = child.kind == GraphPattern::Kind::kGraph;
  if ((in_graph ? child.children[0] : child).triples.size() != 1 || scope.start != unit_ ||
      scope.graph.is_variable || spec.keys.empty() || spec.aggregates.empty() ||
      !std::ranges::all_of(spec.aggregates, CountsRows)) {
    return nullptr;
  }
  std::vector<Member> members;
  RETURN_IF_ERROR(AddMembers(child, scope.graph, members));
  const SlotPattern& triple = *members[0].triple;
  const VariableSet keys(spec.keys);
  if (!CanScan(triple) || !VariablesOf(triple.slots).HasAll(keys) ||
      !OrderStartingWith(triple, keys)) {
    return nullptr;
  }
  ScanChoice choice;
  for (const Aggregate& aggregate : spec.aggregates) choice.run_lengths.push_back(aggregate.result);
  ASSIGN_OR_RETURN(const Estimate estimate, estimator_.Of(triple));
  return nodes_.Scan(triple, std::move(choice), estimate.size, members[0].text, keys);
}

PatternPlanner::Result PatternPlanner::Group(const GraphPattern& pattern, const Scope& scope) {
  const Facts& child = FactsOf(pattern.children[0]);
  GroupSpec spec = {VariableSet(pattern.variables).items(), pattern.aggregates};
  VariableSet needed(pattern.variables);
  for (Aggregate& aggregate : spec.aggregates) {
    // Counting a variable that is always bound is counting rows, which needs no column.
    if (aggregate.kind == Aggregate::Kind::kCount && !aggregate.distinct && aggregate.argument &&
        aggregate.argument->kind == Expression::Kind::kVariable &&
        child.certain.Has(aggregate.argument->variable)) {
      aggregate.argument.reset();
    }
    if (aggregate.argument) {
      needed |= MentionedVariables(*aggregate.argument);
    } else if (aggregate.distinct && spec.row_variables.empty()) {
      std::ranges::copy_if(child.possible, std::back_inserter(spec.row_variables),
                           [&](Variable variable) { return !query_.variables[variable].empty(); });
      needed |= VariableSet(spec.row_variables);
    }
  }
  ASSIGN_OR_RETURN(NodePtr input, CountingScan(pattern.children[0], spec, scope));
  if (input != nullptr) return input;

  Scope inner = scope;
  inner.as_set = !child.varies && std::ranges::all_of(spec.aggregates, IgnoresRepeats);
  ASSIGN_OR_RETURN(input, Join(scope.start, pattern.children[0], inner, {std::move(needed)}));
  for (Aggregate& aggregate : spec.aggregates) {
    if (input->distinct_rows && aggregate.distinct && aggregate.kind == Aggregate::Kind::kCount &&
        aggregate.argument && aggregate.argument->kind == Expression::Kind::kVariable &&
        input->certain.Has(aggregate.argument->variable) &&
        (VariableSet(spec.keys) | VariableSet{aggregate.argument->variable})
            .HasAll(input->possible)) {
      aggregate.distinct = false;
      aggregate.argument.reset();
    }
    if (!aggregate.argument) continue;
    ASSIGN_OR_RETURN(const Variable argument, VariableFor(*aggregate.argument, scope.graph, input));
    aggregate.argument = Expression::Of(argument);
  }
  return nodes_.Group(input, std::move(spec));
}

}  // namespace tercet::sparql
