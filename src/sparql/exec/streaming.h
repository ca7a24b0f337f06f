// The operators that hold nothing from one batch to the next. Arguments given by reference must
// outlive the operator.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct IdTable {
  std::vector<Variable> variables;
  size_t rows = 0;
  std::vector<TermId> ids;  // Row by row.
};

OperatorPtr NewValues(const IdTable& table);

OperatorPtr NewFilter(OperatorPtr input, const Expression& condition, Context& context);

// Binds `variable` to the expression's value. Where the input binds it already, that is a join: a
// row with another value is dropped.
OperatorPtr NewExtend(OperatorPtr input, Variable variable, const Expression& expression,
                      Context& context);

// Opens each of `count` inputs when the one before has ended.
OperatorPtr NewUnion(size_t count, std::function<OperatorPtr(size_t index)> open);

// One solution, which binds each of `results` to the number of the input's.
OperatorPtr NewCount(OperatorPtr input, std::span<const Variable> results);

OperatorPtr NewSlice(OperatorPtr input, uint64_t offset, std::optional<uint64_t> limit);

}  // namespace tercet::sparql
