#include "sparql/parse/trees.h"

#include <algorithm>
#include <utility>

#include "base/status.h"
#include "sparql/parse/limits.h"

namespace tercet::sparql {
namespace {

bool IsEmptyGroup(const GraphPattern& pattern) {
  return pattern.kind == GraphPattern::Kind::kBasic && pattern.triples.empty();
}

bool IsCallOf(const Expression& expression, Function function) {
  return expression.kind == Expression::Kind::kCall && expression.function == function;
}

}  // namespace

void TreeBuilder::Deepen(size_t& depth, size_t part_depth) const {
  depth = std::max(depth, part_depth + 1);
  if (depth <= kMaxTreeDepth) return;
  tokens_.Fail(base::InvalidArgument(
      "the query is deeper than the limit of {} levels, where each OPTIONAL, MINUS, BIND, AS or "
      "arithmetic operator in a row adds one; split the query",
      kMaxTreeDepth));
}

void TreeBuilder::AddArgument(ExpressionTree& call, ExpressionTree&& argument) const {
  Deepen(call.depth, argument.depth);
  call.root.arguments.push_back(std::move(argument.root));
}

void TreeBuilder::Wrap(ExpressionTree& tree, Function function) const {
  ExpressionTree call = {Expression::Call(function, {})};
  call.root.arguments.reserve(2);
  AddArgument(call, std::move(tree));
  tree = std::move(call);
}

void TreeBuilder::Connect(ExpressionTree& tree, Function connective,
                          ExpressionTree&& operand) const {
  if (!IsCallOf(tree.root, connective)) Wrap(tree, connective);
  if (!IsCallOf(operand.root, connective)) return AddArgument(tree, std::move(operand));
  for (Expression& part : operand.root.arguments) tree.root.arguments.push_back(std::move(part));
  tree.depth = std::max(tree.depth, operand.depth);
}

void TreeBuilder::Conjoin(std::optional<ExpressionTree>& conjunction,
                          ExpressionTree&& operand) const {
  if (conjunction) {
    Connect(*conjunction, Function::kAnd, std::move(operand));
  } else {
    conjunction = std::move(operand);
  }
}

void TreeBuilder::AddChild(PatternTree& parent, PatternTree&& child) const {
  Deepen(parent.depth, child.depth);
  parent.root.children.push_back(std::move(child.root));
}

GraphPattern& TreeBuilder::Wrap(PatternTree& tree, GraphPattern::Kind kind) const {
  PatternTree parent = {{.kind = kind}};
  AddChild(parent, std::move(tree));
  tree = std::move(parent);
  return tree.root;
}

void TreeBuilder::SetExpression(PatternTree& tree, ExpressionTree&& expression) const {
  Deepen(tree.depth, expression.depth);
  tree.root.expression = std::move(expression.root);
}

void TreeBuilder::Filter(PatternTree& tree, std::optional<ExpressionTree>&& condition) const {
  if (!condition) return;
  Wrap(tree, GraphPattern::Kind::kFilter);
  SetExpression(tree, *std::move(condition));
}

void TreeBuilder::Extend(PatternTree& tree, Variable variable, ExpressionTree&& expression) const {
  // Lists of assignments are applied after they are read, so an error does not end them.
  if (!tokens_.ok()) return;
  Wrap(tree, GraphPattern::Kind::kExtend).variables = {variable};
  SetExpression(tree, std::move(expression));
}

void TreeBuilder::Join(PatternTree& tree, PatternTree&& other) const {
  if (IsEmptyGroup(other.root)) return;
  if (IsEmptyGroup(tree.root)) {
    tree = std::move(other);
    return;
  }
  if (tree.root.kind != GraphPattern::Kind::kJoin) Wrap(tree, GraphPattern::Kind::kJoin);
  if (other.root.kind != GraphPattern::Kind::kJoin) return AddChild(tree, std::move(other));
  for (GraphPattern& child : other.root.children) tree.root.children.push_back(std::move(child));
  tree.depth = std::max(tree.depth, other.depth);
}

}  // namespace tercet::sparql
