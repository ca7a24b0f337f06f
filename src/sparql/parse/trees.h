// Builds the algebra from its leaves up, and holds its depth to the limit.
#pragma once

#include <optional>

#include "sparql/algebra/algebra.h"
#include "sparql/parse/token_reader.h"

namespace tercet::sparql {

struct ExpressionTree {
  Expression root = {};
  size_t depth = 1;
};

// Starts as the empty group.
struct PatternTree {
  GraphPattern root = {};
  size_t depth = 1;
};

class TreeBuilder {
 public:
  explicit TreeBuilder(TokenReader& tokens) : tokens_(tokens) {}

  // Notes that a node of the depth `depth` has a part of the depth `part_depth`.
  void Deepen(size_t& depth, size_t part_depth) const;

  void AddArgument(ExpressionTree& call, ExpressionTree&& argument) const;
  // Makes `tree` the first argument of a new call.
  void Wrap(ExpressionTree& tree, Function function) const;
  // Adds an operand to kAnd or kOr, which stay flat.
  void Connect(ExpressionTree& tree, Function connective, ExpressionTree&& operand) const;
  void Conjoin(std::optional<ExpressionTree>& conjunction, ExpressionTree&& operand) const;

  void AddChild(PatternTree& parent, PatternTree&& child) const;
  // Makes `tree` the first child of a new pattern, which it returns.
  GraphPattern& Wrap(PatternTree& tree, GraphPattern::Kind kind) const;
  void SetExpression(PatternTree& tree, ExpressionTree&& expression) const;
  void Filter(PatternTree& tree, std::optional<ExpressionTree>&& condition) const;
  void Extend(PatternTree& tree, Variable variable, ExpressionTree&& expression) const;
  // Joins stay flat, and leave out the empty group.
  void Join(PatternTree& tree, PatternTree&& other) const;

 private:
  TokenReader& tokens_;
};

}  // namespace tercet::sparql
