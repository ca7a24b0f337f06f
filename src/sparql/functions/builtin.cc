#include "sparql/functions/builtin.h"

namespace tercet::sparql {
namespace {

class CallNode final : public ExpressionNode {
 public:
  CallNode(Workspace& workspace, Builtin builtin, NodeList arguments)
      : ExpressionNode(workspace),
        builtin_(builtin),
        arguments_(std::move(arguments)),
        uniform_values_(arguments_.size()) {}

 private:
  IdColumn Compute(const NodeRequest& request, TermId* room) override {
    std::vector<ColumnPool<Value>::Lease> leases;
    columns_.clear();
    for (size_t i = 0; i < arguments_.size(); ++i) {
      const IdColumn ids = arguments_[i]->Run(request.For(request.rows), room);
      Value* values =
          ids.is_uniform() ? &uniform_values_[i] : leases.emplace_back(TakeValues()).data();
      columns_.push_back(workspace().Load(ids, request.rows, values));
    }
    Arguments arguments = {workspace(), columns_};
    builtin_(arguments, request.rows, room);
    return IdColumn::PerRow(room);
  }

  Builtin builtin_;
  NodeList arguments_;
  std::vector<Value> uniform_values_;
  std::vector<ColumnView<Value>> columns_;
};

}  // namespace

NodePtr MakeCallNode(Workspace& workspace, Builtin builtin, NodeList arguments) {
  return std::make_unique<CallNode>(workspace, builtin, std::move(arguments));
}

}  // namespace tercet::sparql
