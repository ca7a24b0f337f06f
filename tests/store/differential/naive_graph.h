// One graph, and its triples and paths by section 18.4 of the SPARQL specification.
#pragma once

#include <array>
#include <map>
#include <set>
#include <vector>

#include "sparql/algebra/algebra.h"
#include "store/differential/naive_values.h"

namespace tercet::test::naive {

using Triple = std::array<Value, 3>;

// Bounds the work for one query.
class Budget {
 public:
  void Spend(size_t steps) {
    spent_ += steps;
    if (spent_ > kMaxSteps) throw NoVerdict{"the query takes too long"};
  }

 private:
  static constexpr size_t kMaxSteps = 150'000;
  size_t spent_ = 0;
};

class Graph {
 public:
  // Does nothing if the graph has the triple.
  void Add(const Triple& triple);

  const std::vector<Triple>& triples() const { return triples_; }
  // The subjects and objects.
  const std::set<Value>& nodes() const { return nodes_; }
  // Includes every triple that agrees with `pattern`, in which null is anything.
  const std::vector<Triple>& Candidates(const Triple& pattern) const;

 private:
  std::set<Triple> known_;
  std::vector<Triple> triples_;
  std::set<Value> nodes_;
  std::array<std::map<Value, std::vector<Triple>>, 3> by_position_;
};

struct PathWalk {
  const Graph& graph;
  Budget& budget;

  // The pairs that `path` connects, each as often as SPARQL counts it. A null end is a variable.
  std::vector<std::array<Value, 2>> Pairs(Value from, const sparql::Path& path, Value to) const;

 private:
  std::vector<Value> Ends(Value start, const sparql::Path& path, bool forwards) const;
  std::vector<Value> EndsOfSequence(Value start, const sparql::Path& path, bool forwards) const;
  std::vector<Value> EndsOfRepetition(Value start, const sparql::Path& path, bool forwards) const;
  size_t LoopsOutsideGraph(Value term, const sparql::Path& path) const;
};

}  // namespace tercet::test::naive
