// Memory for a batch of rows whose columns have no variables.
#pragma once

#include <vector>

#include "sparql/exec/row_table.h"

namespace tercet::sparql {

// Room for kBatchRows rows.
class RowBlock {
 public:
  explicit RowBlock(size_t width) : ids_(width * kBatchRows), columns_(width) {
    for (size_t column = 0; column < width; ++column) columns_[column] = &ids_[column * kBatchRows];
  }
  RowBlock(const RowBlock&) = delete;
  RowBlock& operator=(const RowBlock&) = delete;

  WritableRowColumns columns() const { return columns_; }
  TermId* operator[](size_t column) const { return columns_[column]; }

 private:
  std::vector<TermId> ids_;
  std::vector<TermId*> columns_;
};

// Copies the chosen rows, which ascend, to the front of `to`. That may be `from` itself.
inline void GatherRowColumns(RowColumns from, std::span<const uint32_t> rows,
                             WritableRowColumns to) {
  for (size_t column = 0; column < from.size(); ++column) {
    for (size_t i = 0; i < rows.size(); ++i) to[column][i] = from[column][rows[i]];
  }
}

inline std::vector<TermId*> RowColumnsOf(BatchBuffer& buffer) {
  std::vector<TermId*> columns(buffer.variables().size());
  for (size_t column = 0; column < columns.size(); ++column) {
    columns[column] = buffer.column(column);
  }
  return columns;
}

// Sets `columns` to those that the variables have in `batch`.
inline void FindRowColumns(const Batch& batch, std::span<const Variable> variables,
                           std::vector<const TermId*>& columns) {
  columns.clear();
  for (const Variable variable : variables) columns.push_back(batch.Get(variable));
}

}  // namespace tercet::sparql
