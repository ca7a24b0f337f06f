// What the planner knows of a pattern before it has planned it.
#pragma once

#include <map>

#include "sparql/exec/path.h"
#include "sparql/exec/pattern_join.h"
#include "sparql/plan/size.h"
#include "sparql/plan/statistics.h"

namespace tercet::sparql {

struct Estimate {
  // It lists every variable that the pattern may bind.
  Size size;
  // Of evaluating the pattern alone, and of starting it from one row that binds a variable of it.
  double cost = 0;
  double probe_cost = 0;
};

// Gives a pattern's terms their IDs, and guesses its size from the source.
class Estimator {
 public:
  // The arguments must outlive it.
  Estimator(const source::Source& source, LocalTerms& terms, Statistics& statistics)
      : keys_(*source.keys), terms_(terms), statistics_(statistics), costs_(Costs::Of(keys_)) {}

  const source::KeySet& keys() const { return keys_; }
  const Costs& costs() const { return costs_; }

  absl::StatusOr<Slot> Resolve(const TermOrVariable& item);
  absl::StatusOr<SlotPattern> Resolve(const TriplePattern& triple, Slot graph);
  absl::StatusOr<PathSpec> ResolvePath(const GraphPattern& pattern, Slot graph);

  absl::StatusOr<Estimate> Of(const SlotPattern& pattern);
  absl::StatusOr<Estimate> Of(const GraphPattern& pattern, Slot graph);
  // The keys that a merge join in `order` may have to pass over.
  absl::StatusOr<double> KeysUnderConstants(const SlotPattern& pattern, IndexOrder order);

 private:
  absl::StatusOr<IdPath> Resolve(const Path& path);
  absl::StatusOr<double> Keys(IndexOrder order, const source::KeyRange& range);
  absl::StatusOr<Estimate> OfPath(Slot subject, const IdPath& path, Slot object, Slot graph);
  absl::StatusOr<Estimate> OfClosure(Slot subject, const IdPath& path, Slot object, Slot graph);
  absl::StatusOr<Estimate> OfParts(const GraphPattern& pattern, Slot graph);

  const source::KeySet& keys_;
  LocalTerms& terms_;
  Statistics& statistics_;
  const Costs costs_;
  std::map<std::tuple<IndexOrder, source::Key, source::Key>, double> key_counts_;
  std::map<const GraphPattern*, Estimate> estimates_;
  // Variables for the steps of paths, from the top of the range so that they meet no others.
  Variable next_step_ = ~Variable{0};
};

// The pattern whose matches are the named graphs, or `graph` if it is one.
inline SlotPattern GraphNames(Slot graph) {
  return {{Slot(), Slot(), Slot(), graph}, /*names_graphs=*/true};
}

}  // namespace tercet::sparql
