// An expression as a tree of nodes, each of which computes a column at a time.
#pragma once

#include <memory>
#include <vector>

#include "sparql/functions/workspace.h"

namespace tercet::sparql {

// What a node is asked for.
struct NodeRequest {
  const Batch& batch;
  RowSpan rows;
  // Whether the caller only asks if the value is true, so that false may stand for an error.
  bool filtering = false;

  NodeRequest For(RowSpan other_rows) const { return {batch, other_rows}; }
};

class ExpressionNode {
 public:
  explicit ExpressionNode(Workspace& workspace) : workspace_(workspace) {}
  virtual ~ExpressionNode() = default;

  // Says that it has the same value in every row, so that it is computed for one.
  void MarkUniform() { uniform_ = true; }
  bool is_uniform() const { return uniform_; }

  // Whether every value is kTrueId, kFalseId or empty.
  virtual bool IsPredicate() const { return false; }

  // The values of the requested rows. They may be in `room`, which has space for a batch.
  IdColumn Run(const NodeRequest& request, TermId* room);
  // Their effective boolean values: kTrueId, kFalseId or empty.
  IdColumn RunForTruth(const NodeRequest& request, TermId* room);

 protected:
  Workspace& workspace() const { return workspace_; }
  ColumnPool<TermId>::Lease TakeIds() const { return workspace_.state().id_pool.Take(); }
  ColumnPool<uint32_t>::Lease TakeRows() const { return workspace_.state().row_pool.Take(); }
  ColumnPool<Value>::Lease TakeValues() const { return workspace_.state().value_pool.Take(); }

 private:
  // Like Run, for at least one row.
  virtual IdColumn Compute(const NodeRequest& request, TermId* room) = 0;

  Workspace& workspace_;
  bool uniform_ = false;
};

using NodePtr = std::unique_ptr<ExpressionNode>;
using NodeList = std::vector<NodePtr>;

// `id` may be a handle, or empty for an error.
NodePtr MakeConstantNode(Workspace& workspace, TermId id);
NodePtr MakeVariableNode(Workspace& workspace, Variable variable);

// ||, &&, !, IF and COALESCE.
NodePtr MakeLogicNode(Workspace& workspace, Function function, NodeList arguments);
// The six comparisons, and IN. `by_identity` says that all arguments give IDs, not handles, and
// that in each pair one is a constant that equals no other term.
NodePtr MakeComparisonNode(Workspace& workspace, Function function, NodeList arguments,
                           bool by_identity);
// IN, for a variable and a list of IRIs.
NodePtr MakeIriSetNode(Workspace& workspace, Variable variable, std::vector<TermId> iris);
// BOUND, isIRI, isBlank, isLiteral and sameTerm.
NodePtr MakeTermTestNode(Workspace& workspace, Function function, NodeList arguments);
// The four operators with two arguments.
NodePtr MakeArithmeticNode(Workspace& workspace, Function function, NodeList arguments);

}  // namespace tercet::sparql
