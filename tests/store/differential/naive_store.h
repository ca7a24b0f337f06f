// Statements in memory, which judge the engine's results on the same statements.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "store/differential/naive_evaluator.h"

namespace tercet::test::naive {

class NaiveStore {
 public:
  // `graph_names` are the named graphs that exist even if they are empty.
  NaiveStore(const std::set<Statement>& statements, const std::vector<Term>& graph_names);

  // May throw NoVerdict.
  Answer Ask(const sparql::Query& query, bool union_graph);
  // Empty if `answer` allows `rows`, in their order. Otherwise what is wrong with them.
  std::string Judge(const std::vector<std::vector<Term>>& rows, const Answer& answer);

 private:
  const Graph& MergeOf(const std::set<Value>& names);

  Values values_;
  // Null names the default graph.
  std::map<Value, Graph> graphs_;
  std::map<std::set<Value>, Graph> merges_;
};

}  // namespace tercet::test::naive
