// Numbers the variables of one query while it is parsed, and knows which are in scope.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "sparql/algebra/algebra.h"
#include "sparql/parse/token_reader.h"

namespace tercet::sparql {

// The keys point into the text that is parsed.
template <typename Value>
using NameMap = absl::flat_hash_map<std::string_view, Value, std::hash<std::string_view>>;

// What SELECT * projects is known only at the end of a subquery. So a subquery numbers all its
// variables anew, and Finish merges those that it projects with their namesakes outside.
class VariableScope {
 public:
  explicit VariableScope(TokenReader& tokens) : tokens_(tokens) {}

  // Reads a variable token.
  Variable Read();
  Variable AddHidden() { return Add({}); }
  // Another variable of the same name.
  Variable AddNamesake(Variable variable) { return Add(name(variable)); }
  std::string_view name(Variable variable) const { return entries_[variable].name; }

  // Brings a variable into scope. A mark stands for the bindings so far.
  void Bind(Variable variable);
  size_t Mark() const { return bindings_.size(); }
  bool IsBoundSince(size_t mark, Variable variable) const {
    return entries_[variable].bound_until > mark;
  }
  // Each once, in the order in which they were first bound.
  std::vector<Variable> BoundSince(size_t mark) const;
  void UnbindSince(size_t mark);
  // Binds a variable that gets its values at `position`, and fails if it has been since `mark`.
  void BindNew(size_t mark, Variable variable, const char* position);

  void EnterSubquery();
  // Binds what the subquery projects.
  void LeaveSubquery(std::span<const Variable> projection);

  // Gives `query` its variables, and them their final numbers. Those from before the first
  // subquery, as in a template, keep theirs.
  void Finish(Query& query);

 private:
  struct Entry {
    std::string_view name;
    // Itself, or the earlier variable that it is merged with. Finish makes this the final number.
    Variable number = 0;
    // The mark just after its latest binding, or 0.
    size_t bound_until = 0;
  };
  struct Binding {
    Variable variable;
    size_t previous_bound_until;
  };

  Variable Add(std::string_view name);
  void Renumber(Variable& variable) const { variable = entries_[variable].number; }
  void Renumber(TermOrVariable& item) const;
  void Renumber(Expression& expression) const;
  void Renumber(GraphPattern& pattern) const;

  TokenReader& tokens_;
  std::vector<Entry> entries_;
  size_t merged_count_ = 0;
  std::vector<Binding> bindings_;
  NameMap<Variable> names_;
  std::vector<NameMap<Variable>> outer_names_;
};

}  // namespace tercet::sparql
