// Works out what the filters of a group do to each of its triple patterns.
#include <algorithm>
#include <limits>

#include "sparql/functions/evaluator.h"
#include "sparql/plan/pattern_planner.h"
#include "sparql/plan/value_ranges.h"

namespace tercet::sparql {
namespace {

// Smaller patterns are read in less time than it takes to think about them.
constexpr double kFewestRowsForRanges = 256;
constexpr double kFewestRowsForSampling = 8192;
constexpr size_t kSampledRows = 96;
// A join that starts from few rows is done long before the zones of many values are worked out.
constexpr double kKeysZonedPerRow = 50;

}  // namespace

absl::Status PatternPlanner::NarrowToRanges(Conditions& conditions, Member& member, JoinItem& item,
                                            double fewest_rows) {
  const SlotPattern& pattern = *member.triple;
  const Slot& object = pattern.slots[source::kObject];
  const double rows = item.estimate.size.rows();
  if (!object.is_variable || !CanScan(pattern) || pattern.names_graphs ||
      (rows < kFewestRowsForRanges && !plan_as_if_large)) {
    return absl::OkStatus();
  }
  const std::optional<IndexOrder> order = OrderStartingWith(pattern, {object.variable});
  if (!order) return absl::OkStatus();

  std::optional<ValueBounds> bounds;
  std::vector<Condition*> used;
  for (Condition& condition : conditions) {
    const std::optional<ValueBounds> own = BoundsOf(*condition.expression);
    if (!own || own->variable != object.variable || (bounds && !bounds->Intersect(*own))) continue;
    if (!bounds) bounds = own;
    used.push_back(&condition);
  }
  if (!bounds) return absl::OkStatus();

  const auto& positions = source::LayoutOf(*order).positions;
  ASSIGN_OR_RETURN(
      ValueRanges within,
      RangesWithin(*bounds, source_, *order, source::RangeOf(*order, pattern.Constants()),
                   std::ranges::find(positions, source::kObject) - positions.begin(),
                   kKeysZonedPerRow * fewest_rows));
  item.scanned_share = std::min(1.0, std::max(within.keys, 1.0) / std::max(rows, 1.0));
  item.estimate.cost *= item.scanned_share;
  for (Condition* condition : used) {
    condition->share = condition == used[0] ? item.scanned_share : 1;
    condition->is_range = true;
    condition->stored_cost =
        2 * estimator_.costs().decode_term * within.stored_keys / std::max(within.keys, 1.0);
  }
  member.ranges = ScanSpec{*order, std::move(within.ranges)};
  return absl::OkStatus();
}

absl::Status PatternPlanner::SampleShare(Condition& condition, const SlotPattern& pattern) {
  const IndexOrder order = pattern.OrderFor(pattern.Constants());
  ASSIGN_OR_RETURN(
      const std::vector<source::Key> sample,
      source_.keys->Sample(order, source::RangeOf(order, pattern.Constants()), kSampledRows));
  if (sample.empty()) return absl::OkStatus();
  BatchBuffer buffer(VariablesOf(pattern.slots).items());
  const source::Layout& layout = source::LayoutOf(order);
  for (size_t column = 0; column < layout.width; ++column) {
    const Slot& slot = pattern.slots[layout.positions[column]];
    for (size_t row = 0; slot.is_variable && row < sample.size(); ++row) {
      buffer.Find(slot.variable)[row] = sample[row][column];
    }
  }
  NodePtr unused = unit_;
  ASSIGN_OR_RETURN(const Expression test, Prepare(*condition.expression, condition.graph, unused));
  Context context(source_, scratch_, limits_, query_.base_iri);
  const absl::StatusOr<std::unique_ptr<Evaluator>> evaluator = Evaluator::Create(test, context);
  // The query may never give the filter the row on which it fails here.
  std::vector<uint32_t> kept;
  if (evaluator.ok() && (*evaluator)->Select(*buffer.View(sample.size()), kept).ok()) {
    condition.share =
        std::max(0.25, static_cast<double>(kept.size())) / static_cast<double>(sample.size());
  }
  return limits_.Check();
}

// An EXISTS with few solutions becomes a distinct subquery, from which the lookups can start.
absl::Status PatternPlanner::AddSmallExists(Conditions& conditions, const VariableSet& certain,
                                            const Scope& scope, std::vector<Member>& members) {
  using Kind = GraphPattern::Kind;
  Conditions others;
  for (Condition& condition : conditions) {
    const Expression& test = *condition.expression;
    bool is_small = test.kind == Expression::Kind::kExists && test.pattern->kind == Kind::kBasic &&
                    !scope.graph.is_variable && condition.graph == scope.graph &&
                    !condition.variables.empty() && certain.HasAll(condition.variables) &&
                    (FactsOf(*test.pattern).mentioned & scope.start->possible).empty();
    if (is_small && !plan_as_if_large) {
      ASSIGN_OR_RETURN(const Estimate own, estimator_.Of(*test.pattern, scope.graph));
      for (const Member& member : members) {
        if (!member.triple) continue;
        ASSIGN_OR_RETURN(const Estimate other, estimator_.Of(*member.triple));
        is_small &= own.cost + (own.size.rows() * other.probe_cost) <
                    other.cost + (other.size.rows() * Costs::kProbeRow);
      }
    }
    if (!is_small) {
      others.push_back(std::move(condition));
      continue;
    }
    GraphPattern projected = {.kind = Kind::kProject,
                              .children = {*test.pattern},
                              .variables = condition.variables.items()};
    members.push_back(
        {&made_patterns_.emplace_back(GraphPattern{Kind::kDistinct, {std::move(projected)}})});
  }
  conditions = std::move(others);
  return absl::OkStatus();
}

// Each filter is credited to the first item that binds all that it reads.
absl::Status PatternPlanner::CreditFilters(Conditions& conditions, std::vector<Member>& members,
                                           std::vector<JoinItem>& items, const NodePtr& input) {
  const bool orders_joins = items.size() > 1 || input != unit_;
  double fewest_rows =
      input == unit_ ? std::numeric_limits<double>::infinity() : input->size.rows();
  for (const JoinItem& item : items) fewest_rows = std::min(fewest_rows, item.estimate.size.rows());
  for (size_t i = 0; i < items.size() && !conditions.empty(); ++i) {
    if (members[i].triple)
      RETURN_IF_ERROR(NarrowToRanges(conditions, members[i], items[i], fewest_rows));
  }
  for (Condition& condition : conditions) {
    const auto binds = [&](const JoinItem& one) { return one.certain.HasAll(condition.variables); };
    auto item = std::ranges::find_if(items, [&](const JoinItem& one) {
      return binds(one) && condition.is_range && one.scanned_share < 1;
    });
    if (item == items.end()) item = std::ranges::find_if(items, binds);
    if (item == items.end()) continue;
    if (orders_joins && item->pattern && !condition.is_range && !condition.pinned &&
        !HasExists(*condition.expression) && item->estimate.size.rows() >= kFewestRowsForSampling) {
      RETURN_IF_ERROR(SampleShare(condition, *item->pattern));
    }
    item->filter_cost += item->filter_share * (condition.row_cost + condition.stored_cost);
    item->filter_share *= condition.share;
  }
  return absl::OkStatus();
}

}  // namespace tercet::sparql
