// A plan is a tree of nodes, each of which can open an operator.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sparql/exec/join_table.h"
#include "sparql/plan/size.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

struct Node;
using NodePtr = std::shared_ptr<const Node>;

// What a node needs of the execution in which it is opened.
class Runner {
 public:
  virtual ~Runner() = default;

  virtual Context& context() = 0;
  virtual OperatorPtr Open(const Node& node) = 0;
  // The batch that a seeded join is working on, by the variable that numbers its rows.
  virtual const Batch*& seed(Variable row_number) = 0;
  // Where a hash join keeps its table if it is opened again and again, or null if it is not.
  virtual std::shared_ptr<const JoinTable>* kept_table(const Node& join) = 0;
};

struct Node {
  enum class Role : uint8_t {
    kOther,
    kUnit,  // The one solution that binds nothing.
    kSeed,  // The batch of a seeded join.
  };

  Role role = Role::kOther;
  std::string label;
  std::vector<NodePtr> children;
  std::function<OperatorPtr(const Node& self, Runner& runner)> open;

  // The variables that it may bind and that it always binds, as far as they are needed above.
  VariableSet possible;
  VariableSet certain;
  // A certain variable whose IDs ascend, if any.
  std::optional<Variable> sorted_by;
  // The seeds that it reads but does not set, by their variables for row numbers.
  VariableSet seeds;
  Size size;
};

struct Plan {
  NodePtr root;
  // The query's constants that the source lacks. See LocalTerms::List.
  std::vector<Term> local_terms;
  std::string base_iri;
  // What the plan itself holds, and what its operators' batches do.
  uint64_t bytes = 0;
  uint64_t batch_bytes = 0;
};

}  // namespace tercet::sparql
