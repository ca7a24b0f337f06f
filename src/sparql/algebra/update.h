// A parsed update request.
#pragma once

#include <vector>

#include "sparql/algebra/algebra.h"

namespace tercet::sparql {

struct QuadPattern {
  TriplePattern triple;
  // An empty term is the default graph. WITH has been applied.
  TermOrVariable graph = {};
};

// What CLEAR and DROP act on.
enum class GraphTarget : uint8_t { kOne, kAllNamed, kAll };

struct UpdateOperation {
  enum class Kind : uint8_t {
    // deleted, inserted, where, with. The DATA forms have no `where`; DELETE WHERE is spelled out.
    kModify,
    kLoad,    // from (the document), graph
    kClear,   // target, graph
    kDrop,    // target, graph
    kCreate,  // graph
    kAdd,     // from, graph
    kMove,    // from, graph
    kCopy,    // from, graph
  };

  Kind kind = Kind::kModify;
  bool silent = false;
  // Blank nodes here are terms, to be made anew for each solution.
  std::vector<QuadPattern> deleted = {};
  std::vector<QuadPattern> inserted = {};
  // A SELECT of the templates' variables, with the dataset of USING if there is one.
  std::optional<Query> where = {};
  // WITH's graph, or empty. Without USING it is the default graph of `where`, and the named graphs
  // stay as they are.
  Term with = {};
  GraphTarget target = GraphTarget::kOne;
  // An empty term is the default graph.
  Term from = {};
  Term graph = {};
};

struct Update {
  std::vector<UpdateOperation> operations;
};

}  // namespace tercet::sparql
