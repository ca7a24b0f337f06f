// Sets of variables, and which of them a pattern binds.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <span>
#include <vector>

#include "sparql/algebra/algebra.h"

namespace tercet::sparql {

// Iterates in ascending order.
class VariableSet {
 public:
  VariableSet() = default;
  VariableSet(std::initializer_list<Variable> variables) : VariableSet(std::span(variables)) {}
  explicit VariableSet(std::span<const Variable> variables);

  bool empty() const { return items_.empty(); }
  size_t size() const { return items_.size(); }
  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }
  const std::vector<Variable>& items() const { return items_; }

  bool Has(Variable variable) const { return std::binary_search(begin(), end(), variable); }
  bool HasAll(const VariableSet& other) const {
    return std::includes(begin(), end(), other.begin(), other.end());
  }
  void Add(Variable variable);
  // Adds it if it is a variable.
  void Add(const TermOrVariable& item);

  VariableSet& operator|=(const VariableSet& other) { return *this = *this | other; }
  friend VariableSet operator|(const VariableSet& a, const VariableSet& b);
  friend VariableSet operator&(const VariableSet& a, const VariableSet& b);
  friend VariableSet operator-(const VariableSet& a, const VariableSet& b);
  friend bool operator==(const VariableSet&, const VariableSet&) = default;

 private:
  std::vector<Variable> items_;
};

// Those that some solution may bind: the specification's in-scope variables, hidden ones included.
VariableSet PossibleVariables(const GraphPattern& pattern);
// Those that every solution binds.
VariableSet CertainVariables(const GraphPattern& pattern);
// Every variable that occurs anywhere inside, in patterns of EXISTS too.
VariableSet MentionedVariables(const GraphPattern& pattern);
VariableSet MentionedVariables(const Expression& expression);

}  // namespace tercet::sparql
