// What the expressions of one query share.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "rdf/blank_scope.h"
#include "sparql/functions/column.h"
#include "sparql/functions/regex.h"
#include "sparql/functions/value.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// It outlives any one evaluator, so that making an evaluator is cheap.
class FunctionState {
 public:
  static FunctionState& Of(Context& context);

  uint64_t RandomBits();

  // Says which solutions NamedBlank's rows are. A batch that only binds more variables in the rows
  // of the last one holds the same solutions, and any other holds new ones.
  void EnterBatch(const Batch& batch);
  // Each encodes a blank node into `out`: a new one, or the one with this name in this solution.
  rdf::TermView NewBlank(std::string& out);
  rdf::TermView NamedBlank(uint32_t row, std::string_view name, std::string& out);

  RegexCache regexes;
  ColumnPool<TermId> id_pool;
  ColumnPool<uint32_t> row_pool;
  ColumnPool<Value> value_pool;

 private:
  bool ExtendsLastBatch(const Batch& batch) const;
  const rdf::BlankScope& blank_scope();

  std::vector<uint64_t> random_words_;
  std::optional<rdf::BlankScope> blank_scope_;
  uint64_t blank_count_ = 0;
  std::vector<std::pair<Variable, std::vector<TermId>>> last_columns_;
  size_t last_size_ = 0;
  uint64_t first_solution_ = 0;
};

}  // namespace tercet::sparql
