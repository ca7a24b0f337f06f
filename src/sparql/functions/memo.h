// Computes a function of one term once for each term, or once for each kind of term.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sparql/functions/node.h"

namespace tercet::sparql {

// The one variable that an expression reads.
struct SoleVariable {
  Variable variable = 0;
  // Whether only LANG and DATATYPE read it, so that the value's text does not matter.
  bool by_kind = false;
};

// Nothing unless the expression reads one variable, needs text, and always gives the same for it.
std::optional<SoleVariable> MemoVariableOf(const Expression& expression);

// It keeps recent results, and stops looking for a while where it finds few.
class Memo {
 public:
  // Writes the results of the given rows into the room that Apply was given.
  using Compute = std::function<void(RowSpan rows)>;

  Memo(Workspace& workspace, SoleVariable sole) : workspace_(workspace), sole_(sole) {}

  void Apply(const Batch& batch, RowSpan rows, TermId* room, const Compute& compute);

 private:
  struct Entry {
    TermId key;
    // Or, while the batch is at work, the row that computes it, under a tag that no term has.
    TermId result;
  };

  // Sets `kinds` to IDs that are equal where the code and the qualifier are.
  void FindKinds(const TermId* ids, RowSpan rows, TermId* kinds);

  Workspace& workspace_;
  const SoleVariable sole_;
  std::vector<Entry> entries_;
  size_t rows_seen_ = 0;
  size_t batches_to_skip_ = 0;
  // Since it last decided whether to go on.
  size_t asked_ = 0;
  size_t missed_ = 0;
  absl::flat_hash_map<std::string, TermId> kinds_;
};

NodePtr MakeMemoNode(Workspace& workspace, SoleVariable sole, NodePtr inner);

}  // namespace tercet::sparql
