#include "sparql/runtime/batch.h"

#include <array>

#include "base/status.h"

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
    TermId* const ids = column.ids;
    for (size_t i = 0; i < rows.size(); ++i) ids[i] = ids[rows[i]];
  }
  size = rows.size();
}

absl::StatusOr<uint64_t> Operator::Count() {
  for (uint64_t count = 0;;) {
    ASSIGN_OR_RETURN(const Batch* batch, Next());
    if (batch == nullptr) return count;
    count += batch->size;
  }
}

BatchBuffer::BatchBuffer(std::span<const Variable> variables)
    : variables_(variables.begin(), variables.end()),
      ids_(std::make_unique_for_overwrite<std::byte[]>(variables.size() * kBatchRows *
                                                       sizeof(TermId))) {}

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
