#include "sparql/runtime/batch.h"

#include <array>

namespace tercet::sparql {
namespace {

constexpr std::array<TermId, kBatchRows> kUnboundColumn = {};

}  // namespace

const TermId* Batch::Get(Variable variable) const {
  for (const Column& column : columns) {
    if (column.variable == variable) return column.ids;
  }
  return kUnboundColumn.data();
}

void Batch::Keep(std::span<const uint32_t> rows) {
  if (rows.size() == size) return;
  for (const Column& column : columns) {
    for (size_t i = 0; i < rows.size(); ++i) column.ids[i] = column.ids[rows[i]];
  }
  size = rows.size();
}

BatchBuffer::BatchBuffer(std::span<const Variable> variables)
    : variables_(variables.begin(), variables.end()), ids_(variables.size() * kBatchRows) {}

TermId* BatchBuffer::Find(Variable variable) {
  for (size_t i = 0; i < variables_.size(); ++i) {
    if (variables_[i] == variable) return column(i);
  }
  return nullptr;
}

Batch* BatchBuffer::View(size_t size) {
  view_.columns.resize(variables_.size());
  for (size_t i = 0; i < variables_.size(); ++i) view_.columns[i] = {variables_[i], column(i)};
  view_.size = size;
  return &view_;
}

}  // namespace tercet::sparql
