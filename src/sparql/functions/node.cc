#include "sparql/functions/node.h"

namespace tercet::sparql {
namespace {

class ConstantNode final : public ExpressionNode {
 public:
  ConstantNode(Workspace& workspace, TermId id) : ExpressionNode(workspace), id_(id) {
    MarkUniform();
  }

 private:
  IdColumn Compute(const NodeRequest& /*request*/, TermId* /*room*/) override {
    return IdColumn::Uniform(&id_);
  }

  TermId id_;
};

class VariableNode final : public ExpressionNode {
 public:
  VariableNode(Workspace& workspace, Variable variable)
      : ExpressionNode(workspace), variable_(variable) {}

 private:
  IdColumn Compute(const NodeRequest& request, TermId* /*room*/) override {
    return IdColumn::PerRow(request.batch.Get(variable_));
  }

  Variable variable_;
};

}  // namespace

IdColumn ExpressionNode::Run(const NodeRequest& request, TermId* room) {
  static constexpr TermId kError;
  if (request.rows.empty() || !workspace_.Charge(request.rows.size())) {
    return IdColumn::Uniform(&kError);
  }
  if (!uniform_) return Compute(request, room);
  return IdColumn::Uniform(&Compute(request.For(FirstRows(1)), room)[0]);
}

IdColumn ExpressionNode::RunForTruth(const NodeRequest& request, TermId* room) {
  if (IsPredicate()) return Run(request, room);
  const auto own_room = TakeIds();
  const IdColumn ids = Run(request.For(request.rows), own_room.data());
  const auto others = TakeRows();
  size_t other_count = 0;
  for (const uint32_t row : request.rows) {
    const TermId id = ids[row];
    if (id.tag() == IdTag::kBoolean || id.empty()) {
      room[row] = id;
    } else if (IsInlineNumber(id)) {
      room[row] = source::BooleanId(ScaledInteger::Of(id).coefficient != 0);
    } else if (id.tag() == IdTag::kLiteral || id.tag() == IdTag::kStoredNumber || IsHandle(id)) {
      others[other_count++] = row;
    } else {
      room[row] = {};
    }
  }
  if (other_count > 0) {
    const auto value_room = TakeValues();
    const auto values = workspace_.Load(ids, others.first(other_count), value_room.data());
    for (const uint32_t row : others.first(other_count)) room[row] = values[row].ToTruth();
  }
  return IdColumn::PerRow(room);
}

NodePtr MakeConstantNode(Workspace& workspace, TermId id) {
  return std::make_unique<ConstantNode>(workspace, id);
}

NodePtr MakeVariableNode(Workspace& workspace, Variable variable) {
  return std::make_unique<VariableNode>(workspace, variable);
}

}  // namespace tercet::sparql
