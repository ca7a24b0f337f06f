// Guesses at how many solutions there are, and what work costs.
#pragma once

#include <utility>
#include <vector>

#include "sparql/algebra/variables.h"

namespace tercet::sparql {

// In nanoseconds, roughly, on a RocksDB store that is mostly in the cache. Only their ratios
// matter.
namespace cost {
inline constexpr double kSeek = 6000;
inline constexpr double kReadKey = 120;
inline constexpr double kDecodeTerm = 1500;
inline constexpr double kBuildRow = 40;
inline constexpr double kProbeRow = 20;
inline constexpr double kPassRow = 5;
}  // namespace cost

class Size {
 public:
  Size() = default;
  explicit Size(double rows) : rows_(rows) {}

  double rows() const { return rows_; }
  size_t width() const { return distinct_.size(); }
  bool Has(Variable variable) const { return Find(variable) != nullptr; }
  // How many values a variable takes. One that is not listed is taken to differ in each row.
  double Distinct(Variable variable) const;
  void SetDistinct(Variable variable, double distinct);
  VariableSet Variables() const;

  Size Scaled(double factor) const { return WithRows(rows_ * factor); }
  Size WithRows(double rows) const;
  // Without the variables that are not among `variables`.
  Size Restricted(const VariableSet& variables) const;
  // The number of different rows over `variables`.
  double DistinctRows(const VariableSet& variables) const;

  // The rows of Join(a, b), in time that depends on the variables of `b`.
  static double JoinRows(const Size& a, const Size& b);
  static Size Join(const Size& a, const Size& b);
  static Size LeftJoin(const Size& a, const Size& b);
  static Size Union(const Size& a, const Size& b);

 private:
  const double* Find(Variable variable) const;

  double rows_ = 1;
  std::vector<std::pair<Variable, double>> distinct_;  // Sorted.
};

// The share of rows that a filter is guessed to keep, and its cost for each.
double Selectivity(const Expression& condition);
double RowCost(const Expression& expression);

}  // namespace tercet::sparql
