// SPARQL's algebra, evaluated from the leaves up as section 18.5 of the specification defines it.
#pragma once

#include <map>
#include <vector>

#include "sparql/algebra/algebra.h"
#include "store/differential/naive_graph.h"

namespace tercet::test::naive {

struct Row {
  std::vector<Value> values;
  // Rows of equal rank may come in any order.
  size_t rank = 0;
};
using Rows = std::vector<Row>;

// Every result that a query may give.
struct Answer {
  // In order, with a value for each column, and before OFFSET and LIMIT cut them.
  Rows rows;
  size_t begin = 0;
  size_t end = 0;
};

// May throw NoVerdict.
Answer Evaluate(const sparql::Query& query, const Graph& default_graph,
                std::map<Value, const Graph*> named_graphs, Values& values);

}  // namespace tercet::test::naive
