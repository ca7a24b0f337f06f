#include "store/differential/naive_store.h"

namespace tercet::test::naive {
namespace {

std::string RowText(const std::vector<Value>& values) {
  std::string text = "(";
  for (const Value value : values) text += value == nullptr ? " -" : " " + value->term.ToString();
  return text + " )";
}

}  // namespace

NaiveStore::NaiveStore(const std::set<Statement>& statements,
                       const std::vector<Term>& graph_names) {
  for (const Term& name : graph_names) graphs_.try_emplace(values_.Of(name));
  for (const auto& [subject, predicate, object, graph] : statements) {
    graphs_[values_.Of(graph)].Add(
        {values_.Of(subject), values_.Of(predicate), values_.Of(object)});
  }
}

const Graph& NaiveStore::MergeOf(const std::set<Value>& names) {
  const auto [place, is_new] = merges_.try_emplace(names);
  for (const auto& [name, graph] : graphs_) {
    if (!is_new || !names.contains(name)) continue;
    for (const Triple& triple : graph.triples()) place->second.Add(triple);
  }
  return place->second;
}

Answer NaiveStore::Ask(const sparql::Query& query, bool union_graph) {
  std::set<Value> merged;
  std::map<Value, const Graph*> named;
  if (query.dataset) {
    for (const Term& name : query.dataset->default_graphs) merged.insert(values_.Of(name));
    for (const Term& name : query.dataset->named_graphs) {
      const auto found = graphs_.find(values_.Of(name));
      if (found != graphs_.end()) named[found->first] = &found->second;
    }
  } else {
    for (const auto& [name, graph] : graphs_) {
      if (name == nullptr || union_graph) merged.insert(name);
      if (name != nullptr) named[name] = &graph;
    }
  }
  return Evaluate(query, MergeOf(merged), std::move(named), values_);
}

std::string NaiveStore::Judge(const std::vector<std::vector<Term>>& rows, const Answer& answer) {
  const size_t expected = answer.end - answer.begin;
  const std::string counts =
      "there are " + std::to_string(rows.size()) + " rows for " + std::to_string(expected);
  std::multiset<std::pair<size_t, std::vector<Value>>> unused;
  for (const Row& row : answer.rows) unused.emplace(row.rank, row.values);
  for (size_t i = 0; i < rows.size(); ++i) {
    std::vector<Value> values;
    for (const Term& term : rows[i]) values.push_back(values_.Of(term));
    const std::string place = counts + ", and row " + std::to_string(i);
    if (i == expected) return place + " is " + RowText(values);
    const Row& due = answer.rows[answer.begin + i];
    const auto found = unused.find({due.rank, values});
    if (found == unused.end()) {
      return place + " is " + RowText(values) + " where one such as " +
             RowText(unused.lower_bound({due.rank, {}})->second) + " is due";
    }
    unused.erase(found);
  }
  if (rows.size() == expected) return "";
  const size_t rank = answer.rows[answer.begin + rows.size()].rank;
  return counts + ", and " + RowText(unused.lower_bound({rank, {}})->second) + " is missing";
}

}  // namespace tercet::test::naive
