// + - * and /, which stay on inline IDs where arguments and result have them.
#include <algorithm>

#include "sparql/functions/node.h"

namespace tercet::sparql {
namespace {

// The result's inline ID, or an empty one if it takes the general path.
template <Function kOperator>
TermId CalculateInline(TermId a, TermId b) {
  if (kOperator == Function::kDivide || !IsInlineNumber(a) || !IsInlineNumber(b)) return {};
  const ScaledInteger x = ScaledInteger::Of(a);
  const ScaledInteger y = ScaledInteger::Of(b);
  int scale = std::max(x.scale, y.scale);
  if (scale > ScaledInteger::kSafeScale) return {};
  rdf::Int128 result = 0;
  if constexpr (kOperator == Function::kMultiply) {
    result = rdf::Int128{x.coefficient} * y.coefficient;
    scale = x.scale + y.scale;
  } else {
    result = kOperator == Function::kAdd ? x.At(scale) + y.At(scale) : x.At(scale) - y.At(scale);
  }
  const bool integers = a.tag() == IdTag::kInteger && b.tag() == IdTag::kInteger;
  return integers ? TryIntegerId(result) : TryDecimalId(result, scale);
}

using NumberOperation = std::optional<rdf::Number> (*)(const rdf::Number&, const rdf::Number&);

template <Function kOperator, NumberOperation kOperation>
class ArithmeticNode final : public ExpressionNode {
 public:
  ArithmeticNode(Workspace& workspace, NodeList arguments)
      : ExpressionNode(workspace), arguments_(std::move(arguments)) {}

 private:
  IdColumn Compute(const NodeRequest& request, TermId* room) override {
    const auto left_room = TakeIds();
    const auto right_room = TakeIds();
    const IdColumn left = arguments_[0]->Run(request.For(request.rows), left_room.data());
    const IdColumn right = arguments_[1]->Run(request.For(request.rows), right_room.data());
    const auto open = TakeRows();
    size_t count = 0;
    for (const uint32_t row : request.rows) {
      room[row] = CalculateInline<kOperator>(left[row], right[row]);
      if (room[row].empty() && MayBeNumber(left[row]) && MayBeNumber(right[row])) {
        open[count++] = row;
      }
    }
    if (count > 0) CalculateValues(left, right, open.first(count), room);
    return IdColumn::PerRow(room);
  }

  static bool MayBeNumber(TermId id) {
    return IsInlineNumber(id) || id.tag() == IdTag::kStoredNumber || IsHandle(id);
  }

  void CalculateValues(IdColumn left, IdColumn right, RowSpan rows, TermId* room) {
    const auto left_room = TakeValues();
    const auto right_room = TakeValues();
    const auto a = workspace().Load(left, rows, left_room.data());
    const auto b = workspace().Load(right, rows, right_room.data());
    for (const uint32_t row : rows) {
      if (!workspace().Charge(16 * (4 + a[row].text.size() + b[row].text.size()))) return;
      const std::optional<rdf::Number> x = a[row].ToNumber();
      const std::optional<rdf::Number> y = b[row].ToNumber();
      if (x && y) room[row] = workspace().Make(kOperation(*x, *y));
    }
  }

  NodeList arguments_;
};

}  // namespace

NodePtr MakeArithmeticNode(Workspace& workspace, Function function, NodeList arguments) {
  switch (function) {
    case Function::kAdd:
      return std::make_unique<ArithmeticNode<Function::kAdd, rdf::Add>>(workspace,
                                                                        std::move(arguments));
    case Function::kSubtract:
      return std::make_unique<ArithmeticNode<Function::kSubtract, rdf::Subtract>>(
          workspace, std::move(arguments));
    case Function::kMultiply:
      return std::make_unique<ArithmeticNode<Function::kMultiply, rdf::Multiply>>(
          workspace, std::move(arguments));
    default:
      return std::make_unique<ArithmeticNode<Function::kDivide, rdf::Divide>>(workspace,
                                                                              std::move(arguments));
  }
}

}  // namespace tercet::sparql
