// The operators that survive an error in an argument. Each skips the rows that are decided.
#include "sparql/functions/node.h"

namespace tercet::sparql {
namespace {

// || and &&.
class ConnectiveNode final : public ExpressionNode {
 public:
  // `decisive` is the value that one argument forces on the result.
  ConnectiveNode(Workspace& workspace, bool decisive, NodeList arguments)
      : ExpressionNode(workspace), decisive_(decisive), arguments_(std::move(arguments)) {}

 private:
  bool IsPredicate() const override { return true; }

  IdColumn Compute(const NodeRequest& request, TermId* room) override {
    const TermId decisive = source::BooleanId(decisive_);
    const TermId neutral = source::BooleanId(!decisive_);
    // In a filter, an error settles a conjunction too.
    const TermId also_decisive = request.filtering && !decisive_ ? TermId() : decisive;
    const auto argument_room = TakeIds();
    const auto open = TakeRows();
    RowSpan rows = request.rows;
    for (const uint32_t row : rows) room[row] = neutral;
    for (const NodePtr& argument : arguments_) {
      const IdColumn truths =
          argument->RunForTruth({request.batch, rows, request.filtering}, argument_room.data());
      size_t count = 0;
      for (const uint32_t row : rows) {
        const TermId truth = truths[row];
        room[row] = truth == neutral ? room[row] : truth;
        open[count] = row;
        count +=
            static_cast<size_t>(truth != decisive) & static_cast<size_t>(truth != also_decisive);
      }
      rows = open.first(count);
    }
    return IdColumn::PerRow(room);
  }

  bool decisive_;
  NodeList arguments_;
};

class NotNode final : public ExpressionNode {
 public:
  NotNode(Workspace& workspace, NodePtr argument)
      : ExpressionNode(workspace), argument_(std::move(argument)) {}

 private:
  bool IsPredicate() const override { return true; }

  IdColumn Compute(const NodeRequest& request, TermId* room) override {
    const auto argument_room = TakeIds();
    const IdColumn truths = argument_->RunForTruth(request.For(request.rows), argument_room.data());
    for (const uint32_t row : request.rows) {
      room[row] = truths[row].empty() ? TermId() : source::BooleanId(truths[row] == kFalseId);
    }
    return IdColumn::PerRow(room);
  }

  NodePtr argument_;
};

class IfNode final : public ExpressionNode {
 public:
  IfNode(Workspace& workspace, NodeList arguments)
      : ExpressionNode(workspace), arguments_(std::move(arguments)) {}

 private:
  IdColumn Compute(const NodeRequest& request, TermId* room) override {
    const auto condition_room = TakeIds();
    const auto branch_room = TakeIds();
    const auto chosen = TakeRows();
    const IdColumn truths =
        arguments_[0]->RunForTruth(request.For(request.rows), condition_room.data());
    for (const uint32_t row : request.rows) room[row] = {};
    for (const bool branch : {true, false}) {
      size_t count = 0;
      for (const uint32_t row : request.rows) {
        chosen[count] = row;
        count += static_cast<size_t>(truths[row] == source::BooleanId(branch));
      }
      const IdColumn ids =
          arguments_[branch ? 1 : 2]->Run(request.For(chosen.first(count)), branch_room.data());
      for (const uint32_t row : chosen.first(count)) room[row] = ids[row];
    }
    return IdColumn::PerRow(room);
  }

  NodeList arguments_;
};

class CoalesceNode final : public ExpressionNode {
 public:
  CoalesceNode(Workspace& workspace, NodeList arguments)
      : ExpressionNode(workspace), arguments_(std::move(arguments)) {}

 private:
  IdColumn Compute(const NodeRequest& request, TermId* room) override {
    const auto argument_room = TakeIds();
    const auto open = TakeRows();
    RowSpan rows = request.rows;
    for (const uint32_t row : rows) room[row] = {};
    for (const NodePtr& argument : arguments_) {
      const IdColumn ids = argument->Run(request.For(rows), argument_room.data());
      size_t count = 0;
      for (const uint32_t row : rows) {
        room[row] = ids[row];
        open[count] = row;
        count += static_cast<size_t>(room[row].empty());
      }
      rows = open.first(count);
    }
    return IdColumn::PerRow(room);
  }

  NodeList arguments_;
};

}  // namespace

NodePtr MakeLogicNode(Workspace& workspace, Function function, NodeList arguments) {
  switch (function) {
    case Function::kNot:
      return std::make_unique<NotNode>(workspace, std::move(arguments[0]));
    case Function::kIf:
      return std::make_unique<IfNode>(workspace, std::move(arguments));
    case Function::kCoalesce:
      return std::make_unique<CoalesceNode>(workspace, std::move(arguments));
    default:
      return std::make_unique<ConnectiveNode>(workspace, function == Function::kOr,
                                              std::move(arguments));
  }
}

}  // namespace tercet::sparql
