// Works out what the filters of a group do to each of its triple patterns.
#include <algorithm>

#include "sparql/functions/evaluator.h"
#include "sparql/plan/pattern_planner.h"
#include "sparql/plan/value_ranges.h"

namespace tercet::sparql {
namespace {

// Smaller patterns are read in less time than it takes to think about them.
constexpr double kFewestRowsForRanges = 256;
constexpr double kFewestRowsForSampling = 8192;
constexpr size_t kSampledRows = 96;

}  // namespace

absl::Status PatternPlanner::NarrowToRanges(Conditions& conditions, Member& member,
                                            JoinItem& item) {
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
  ScanSpec scan = {*order};
  ASSIGN_OR_RETURN(
      scan.ranges,
      RangesWithin(*bounds, *source_.keys, *order, source::RangeOf(*order, pattern.Constants()),
                   std::ranges::find(positions, source::kObject) - positions.begin()));
  double within = 0;
  std::vector<source::KeyRange> filled;
  for (const source::KeyRange& range : scan.ranges) {
    ASSIGN_OR_RETURN(const uint64_t keys, source_.keys->Estimate(*order, range));
    within += static_cast<double>(keys);
    if (keys > 0) filled.push_back(range);
  }
  scan.ranges = std::move(filled);
  item.scanned_share = std::min(1.0, std::max(within, 1.0) / std::max(rows, 1.0));
  item.estimate.cost *= item.scanned_share;
  for (Condition* condition : used) {
    condition->share = condition == used[0] ? item.scanned_share : 1;
    condition->is_range = true;
  }
  member.ranges = std::move(scan);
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

// Each filter is credited to the first item that binds all that it reads.
absl::Status PatternPlanner::CreditFilters(Conditions& conditions, std::vector<Member>& members,
                                           std::vector<JoinItem>& items, bool orders_joins) {
  for (size_t i = 0; i < items.size() && !conditions.empty(); ++i) {
    if (members[i].triple) RETURN_IF_ERROR(NarrowToRanges(conditions, members[i], items[i]));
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
    item->filter_cost += item->filter_share * condition.row_cost;
    item->filter_share *= condition.share;
  }
  return absl::OkStatus();
}

}  // namespace tercet::sparql
