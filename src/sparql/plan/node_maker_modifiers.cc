// The nodes for grouping, ordering, DISTINCT, slices and threads.
#include <fmt/core.h>

#include <algorithm>

#include "sparql/exec/stretches.h"
#include "sparql/plan/node_maker.h"

namespace tercet::sparql {
namespace {

// A thread takes some tens of microseconds to start, and a part some to open.
constexpr double kLeastParallelNs = 400'000;
constexpr double kNsPerPart = 150'000;
constexpr double kFewestParts = 8;
constexpr double kMostParts = 4096;

// Opens an operator that treats the rows of each value of `sorted_by` apart.
template <typename Spec>
auto ByStretchesIfSorted(std::optional<Variable> sorted_by, Spec spec,
                         OperatorPtr (*make)(OperatorPtr, const Spec&, Context&)) {
  return [sorted_by, spec = std::move(spec), make](OperatorPtr rows, const Node&, Runner& runner) {
    const auto open = [&spec, &runner, make](OperatorPtr some) {
      return make(std::move(some), spec, runner.context());
    };
    return sorted_by ? NewByStretches(std::move(rows), *sorted_by, open) : open(std::move(rows));
  };
}

}  // namespace

NodePtr NodeMaker::Parallel(const NodePtr& input) {
  if (input->scan == nullptr || input->varies || !input->seeds.empty()) return input;
  // Passing a row from thread to thread costs about as much as scanning it.
  const double work = input->work + input->scan_work;
  const double passing = input->size.rows() * static_cast<double>(input->possible.size());
  if ((input->work < passing / 2 || input->work == 0 || work < kLeastParallelNs) &&
      !plan_as_if_large)
    return input;

  const auto parts = static_cast<size_t>(std::clamp(work / kNsPerPart, kFewestParts, kMostParts));
  Node node = Over(input, "in parallel");
  node.distinct_rows = input->distinct_rows;
  node.open = [parts](const Node& self, Runner& runner) {
    return runner.OpenInParts(*self.children[0], parts);
  };
  return Finish(std::move(node));
}

NodePtr NodeMaker::Group(const NodePtr& input, GroupSpec spec) {
  Node node = Over(Parallel(input), spec.keys.empty() ? "aggregate" : "group by" + List(spec.keys));
  node.size =
      node.size.WithRows(spec.keys.empty() ? 1 : node.size.DistinctRows(VariableSet(spec.keys)));
  Narrow(node, VariableSet(spec.keys));
  const std::optional<Variable> sorted_by = std::exchange(node.sorted_by, std::nullopt);
  std::vector<Variable> row_counts;
  for (const Aggregate& aggregate : spec.aggregates) {
    node.label +=
        fmt::format(", {} as {}", speller_.Spell(aggregate), speller_.Spell(aggregate.result));
    node.possible.Add(aggregate.result);
    if (CountsRows(aggregate)) row_counts.push_back(aggregate.result);
  }
  if (spec.keys.empty() && row_counts.size() == spec.aggregates.size()) {
    node.open_on = [row_counts](OperatorPtr rows, const Node&, Runner&) {
      return NewCount(std::move(rows), row_counts);
    };
  } else {
    node.open_on = ByStretchesIfSorted(sorted_by, std::move(spec), NewGroup);
  }
  return Finish(std::move(node));
}

NodePtr NodeMaker::Sort(const NodePtr& input, SortSpec spec) {
  Node node = Over(Parallel(input), spec.limit ? fmt::format("top {} by", *spec.limit) : "sort by");
  for (const SortSpec::Key& key : spec.keys) {
    node.label +=
        fmt::format(" {}{}", speller_.Spell(key.variable), key.descending ? " descending" : "");
  }
  Narrow(node, VariableSet(spec.output));
  node.sorted_by.reset();
  if (spec.limit)
    node.size = node.size.WithRows(std::min(node.size.rows(), static_cast<double>(*spec.limit)));
  node.open_on = [spec = std::move(spec)](OperatorPtr rows, const Node&, Runner& runner) {
    return NewSort(std::move(rows), spec, runner.context());
  };
  return Finish(std::move(node));
}

NodePtr NodeMaker::Distinct(const NodePtr& input, DistinctSpec spec) {
  if (input->distinct_rows && VariableSet(spec.variables).HasAll(input->possible)) return input;
  Node node =
      Over(Parallel(input), (spec.best_effort ? "reduced" : "distinct") + List(spec.variables));
  Narrow(node, VariableSet(spec.variables));
  const std::optional<Variable> sorted_by = std::exchange(node.sorted_by, std::nullopt);
  node.size = node.size.WithRows(node.size.DistinctRows(node.possible));
  node.open_on = ByStretchesIfSorted(sorted_by, std::move(spec), NewDistinct);
  return Finish(std::move(node));
}

NodePtr NodeMaker::Slice(const NodePtr& input, uint64_t offset, std::optional<uint64_t> limit) {
  std::string label = limit ? fmt::format("limit {}", *limit) : "";
  if (offset > 0 || !limit) label += fmt::format("{}offset {}", limit ? " " : "", offset);
  // Threads would work ahead of a slice that ends soon.
  const double share = limit ? (static_cast<double>(offset) + static_cast<double>(*limit)) /
                                   std::max(1.0, input->size.rows())
                             : 1;
  Node node =
      Over(share * input->work < kLeastParallelNs && !plan_as_if_large ? input : Parallel(input),
           std::move(label));
  const double rows = std::max(1.0, node.size.rows() - static_cast<double>(offset));
  node.size = node.size.WithRows(limit ? std::min(rows, static_cast<double>(*limit)) : rows);
  node.open_on = [offset, limit](OperatorPtr rows, const Node&, Runner&) {
    return NewSlice(std::move(rows), offset, limit);
  };
  return Finish(std::move(node));
}

}  // namespace tercet::sparql
