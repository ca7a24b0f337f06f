// The nodes that read the index.
#include <fmt/core.h>

#include <algorithm>

#include "sparql/plan/node_maker.h"

namespace tercet::sparql {
namespace {

// The slots of a pattern, column by column.
std::vector<Slot> SlotsIn(const SlotPattern& pattern, IndexOrder order) {
  const source::Layout& layout = source::LayoutOf(order);
  std::vector<Slot> slots(layout.width);
  for (size_t column = 0; column < layout.width; ++column) {
    slots[column] = pattern.slots[layout.positions[column]];
  }
  return slots;
}

}  // namespace

bool CanScan(const SlotPattern& pattern) {
  const auto variables = std::ranges::count(pattern.slots, true, &Slot::is_variable);
  return VariablesOf(pattern.slots).size() == static_cast<size_t>(variables);
}

std::optional<IndexOrder> OrderStartingWith(const SlotPattern& pattern, const VariableSet& first) {
  const IndexOrder usual = pattern.OrderFor(pattern.Constants());
  const auto suits = [&](IndexOrder order) {
    return source::PrimaryOrder(order) == source::PrimaryOrder(usual) &&
           std::ranges::is_sorted(SlotsIn(pattern, order), {}, [&](const Slot& slot) {
             if (!slot.is_variable) return 0;
             return first.Has(slot.variable) ? 1 : 2;
           });
  };
  if (suits(usual)) return usual;
  const auto found = std::ranges::find_if(source::kAllOrders, suits);
  return found == source::kAllOrders.end() ? std::nullopt : std::optional(*found);
}

NodePtr NodeMaker::Scan(const SlotPattern& pattern, ScanChoice choice, const Size& size,
                        std::string_view text, const VariableSet& needed) {
  const VariableSet variables = VariablesOf(pattern.slots);
  Node node = {.possible = variables & needed, .certain = variables & needed, .size = size};
  ScanSpec spec = {pattern.OrderFor(pattern.Constants())};
  bool by_runs = false;
  if ((choice.as_set && node.possible != variables) || !choice.run_lengths.empty()) {
    if (const std::optional<IndexOrder> order = OrderStartingWith(pattern, node.possible)) {
      spec.order = *order;
      by_runs = !choice.ranges || (choice.ranges->order == *order && !node.possible.empty());
    }
  }
  std::string_view method = "scan";
  if (choice.ranges) {
    spec = *std::move(choice.ranges);
    method = "range scan";
  } else {
    spec.ranges = {source::RangeOf(spec.order, pattern.Constants())};
  }
  const std::vector<Slot> slots = SlotsIn(pattern, spec.order);
  size_t given_or_wanted = 0;
  for (size_t column = 0; column < slots.size(); ++column) {
    const Slot& slot = slots[column];
    if (slot.is_variable && !needed.Has(slot.variable)) continue;
    ++given_or_wanted;
    if (!slot.is_variable) continue;
    spec.variables[column] = slot.variable;
    if (column == 0 || !slots[column - 1].is_variable) node.sorted_by = slot.variable;
  }
  node.distinct_rows = node.possible == variables;
  if (by_runs && given_or_wanted > 0) {
    spec.run_columns = given_or_wanted;
    spec.run_lengths = std::move(choice.run_lengths);
    method = spec.run_lengths.empty() ? "distinct scan" : "counting scan";
    node.size = size.WithRows(size.DistinctRows(node.possible));
    node.distinct_rows = true;
    node.possible |= VariableSet(spec.run_lengths);
    node.certain = node.possible;
    // Finding the runs is work that another thread can do.
    node.work = std::min(size.rows() * costs_.read_key, node.size.rows() * 2 * costs_.seek);
  }
  node.label = fmt::format("{} {}", method, text);
  node.scan_work = size.rows() * costs_.read_key - node.work;
  const uint64_t bytes = spec.ranges.size() * sizeof(source::KeyRange);
  node.scan = std::make_shared<const ScanSpec>(std::move(spec));
  node.open = [](const Node& self, Runner& runner) {
    return NewScan(*self.scan, runner.PartOf(*self.scan), runner.context());
  };
  return Finish(std::move(node), bytes);
}

NodePtr NodeMaker::PatternJoin(const NodePtr& input, PatternJoinSpec spec, const Size& size,
                               std::string_view text, const VariableSet& needed) {
  const SlotPattern pattern = spec.pattern;
  const VariableSet variables = VariablesOf(pattern.slots);
  const VariableSet bound = variables & input->possible;

  if (!spec.star && input->certain.HasAll(bound)) {
    spec.merge_order = MergeOrder(pattern, bound, input->sorted_by);
  }

  const bool is_scan = input->role == Node::Role::kUnit;
  std::string_view method = is_scan ? "scan" : "index join";
  if (spec.merge_order) method = "merge join";
  if (spec.star) method = "star join";
  Node node = Streaming(input, fmt::format("{} {}", method, text));
  if (is_scan) node.sorted_by = ScanOrder(pattern);
  node.possible |= variables;
  node.certain |= variables;
  node.size = Size::Join(input->size, size);
  node.work += (input->size.rows() * (spec.merge_order ? costs_.near_seek : costs_.seek)) +
               (node.size.rows() * costs_.read_key);
  Narrow(node, needed);
  spec.output = node.possible.items();
  node.open_on = [spec = std::move(spec)](OperatorPtr left, const Node&, Runner& runner) {
    return NewPatternJoin(std::move(left), spec, runner.context());
  };
  return Finish(std::move(node));
}

}  // namespace tercet::sparql
