// Turns a cross product that a filter's equality cuts down into a hash join.
#include <algorithm>
#include <numeric>

#include "sparql/plan/pattern_planner.h"

namespace tercet::sparql {
namespace {

// Which parts of a join are connected by shared variables.
class Connections {
 public:
  explicit Connections(std::span<const VariableSet> parts) : parents_(parts.size()) {
    std::iota(parents_.begin(), parents_.end(), 0);
    std::map<Variable, size_t> first_parts;
    for (size_t part = 0; part < parts.size(); ++part) {
      for (const Variable variable : parts[part])
        Connect(part, first_parts.emplace(variable, part).first->second);
    }
  }

  // Returns false if they were connected already.
  bool Connect(size_t a, size_t b) {
    a = RootOf(a);
    b = RootOf(b);
    parents_[a] = b;
    return a != b;
  }

 private:
  size_t RootOf(size_t part) const {
    while (parents_[part] != part) part = parents_[part];
    return part;
  }

  std::vector<size_t> parents_;
};

}  // namespace

// Each side's key becomes one more variable of the part that binds the side. The filter stays.
absl::Status PatternPlanner::LinkByEqualities(const Conditions& conditions, const Scope& scope,
                                              NodePtr& input, std::vector<Member>& members,
                                              std::vector<JoinItem>& items) {
  if (conditions.empty()) return absl::OkStatus();
  // The items, and then the input. That they are in one graph hardly connects them.
  const VariableSet graph = VariablesOf(std::array{scope.graph});
  std::vector<VariableSet> parts;
  parts.reserve(items.size() + 1);
  for (const JoinItem& item : items) parts.push_back(item.certain - graph);
  parts.push_back(input->certain - graph);
  Connections connections(parts);

  for (const Condition& condition : conditions) {
    std::optional<Equality> sides = AsEquality(condition);
    if (!sides) continue;
    std::array<size_t, 2> owners = {};
    for (size_t side = 0; side < owners.size(); ++side) {
      const VariableSet read = MentionedVariables((*sides)[side]);
      owners[side] =
          std::ranges::find_if(parts, [&](const VariableSet& part) { return part.HasAll(read); }) -
          parts.begin();
    }
    if (std::ranges::max(owners) == parts.size() || !connections.Connect(owners[0], owners[1]))
      continue;

    const Variable key = NewVariable();
    for (size_t side = 0; side < owners.size(); ++side) {
      if (owners[side] == items.size()) {
        ASSIGN_OR_RETURN(input, BindKeys(input, {.keys = {{key, (*sides)[side]}}}));
        continue;
      }
      members[owners[side]].keys.emplace_back(key, std::move((*sides)[side]));
      JoinItem& item = items[owners[side]];
      item.certain.Add(key);
      item.blockers.Add(key);  // No index can look a key up.
      item.estimate.size.SetDistinct(key, item.estimate.size.rows());
    }
  }
  return absl::OkStatus();
}

PatternPlanner::Result PatternPlanner::BindKeys(NodePtr input, const Member& member) {
  for (const auto& [key, expression] : member.keys) {
    ASSIGN_OR_RETURN(Expression prepared, Prepare(expression, Slot(), input));
    input = nodes_.Extend(input, key, std::move(prepared));
  }
  return input;
}

}  // namespace tercet::sparql
