// Solutions as columns of IDs, and the operators that pass them on.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <span>
#include <vector>

#include "sparql/algebra/algebra.h"
#include "tercet/term_id.h"

namespace tercet::sparql {

inline constexpr size_t kBatchRows = 1024;

// A view of up to kBatchRows solutions. An empty ID is unbound, and so is a variable without a
// column. The batches of one operator need not all have the same columns.
struct Batch {
  struct Column {
    Variable variable;
    TermId* ids;
  };

  // No two share their IDs.
  std::vector<Column> columns;
  size_t size = 0;

  // The variable's IDs, all empty if it has no column. It is a search, so call it once a batch.
  const TermId* Get(Variable variable) const;
  // Keeps only `rows`, which ascend, by moving them to the front.
  void Keep(std::span<const uint32_t> rows);
};

// Memory for a batch. Its IDs have no particular value at first.
class BatchBuffer {
 public:
  explicit BatchBuffer(std::span<const Variable> variables);

  const std::vector<Variable>& variables() const { return variables_; }
  // Room for kBatchRows IDs of `variables()[index]`.
  TermId* column(size_t index) {
    return reinterpret_cast<TermId*>(ids_.get()) + (index * kBatchRows);
  }
  // Null if the buffer has no column for the variable.
  TermId* Find(Variable variable);
  // A view of the first `size` rows. It lasts until the next call.
  Batch* View(size_t size);

 private:
  std::vector<Variable> variables_;
  // Not cleared, which would cost a small query more than its work.
  std::unique_ptr<std::byte[]> ids_;
  Batch view_;
};

// Makes solutions on demand. One thread at a time uses it.
class Operator {
 public:
  virtual ~Operator() = default;

  // The next batch, which has at least one row, or null at the end. The caller may change the view
  // and its IDs; both last until the next call. After the end or an error it is not called again.
  virtual absl::StatusOr<Batch*> Next() = 0;
  // The number of solutions, instead of any call of Next. Some operators need not make them for it.
  virtual absl::StatusOr<uint64_t> Count();
};

using OperatorPtr = std::unique_ptr<Operator>;

}  // namespace tercet::sparql
