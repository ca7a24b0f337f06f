#include "formats/blank_nesting.h"

#include <bit>
#include <utility>

#include "base/hash.h"
#include "base/status.h"
#include "rdf/vocabulary.h"

namespace tercet::formats {

// The head of a cycle is its node of lowest rank, so the walk up the referrers can stop at the
// first lower one. Ranking by hash makes that walk O(log n) steps on average in any chain, where
// ranking by label would make a long list quadratic.
absl::StatusOr<bool> BlankNesting::IsNestedSubject(rdf::TermView subject) {
  if (!subject.is_blank()) return false;
  const auto rank = [](const Term& node) {
    return std::pair(base::Hash(node.value()), node.value());
  };
  const Term start = subject.ToTerm();
  ASSIGN_OR_RETURN(Term ancestor, Referrer(start));
  if (ancestor.empty()) return false;
  // Meeting the landmark again shows a cycle that `start` only hangs from (Brent's method).
  Term landmark;
  for (uint64_t steps = 1; ancestor != start; ++steps) {
    if (!ancestor.is_blank() || ancestor == landmark || rank(ancestor) < rank(start)) return true;
    if (std::has_single_bit(steps)) landmark = ancestor;
    ASSIGN_OR_RETURN(ancestor, Referrer(ancestor));
  }
  return false;
}

absl::StatusOr<bool> BlankNesting::IsNestedObject(rdf::TermView object, const Term& root) {
  // The head of a cycle can be reached only from itself.
  if (!object.is_blank() || object == rdf::TermView(root)) return false;
  ASSIGN_OR_RETURN(const Term referrer, Referrer(object.ToTerm()));
  return !referrer.empty();
}

absl::StatusOr<bool> BlankNesting::IsList(Term node, const Term& root) {
  while (node.is_blank()) {
    ASSIGN_OR_RETURN(std::optional<ListCell> cell, ReadCell(node, root));
    if (!cell) return false;
    node = std::move(cell->rest);
  }
  return node.is_iri() && node.value() == rdf::kRdfNil;
}

absl::StatusOr<std::optional<BlankNesting::ListCell>> BlankNesting::ReadCell(const Term& node,
                                                                             const Term& root) {
  ASSIGN_OR_RETURN(const bool nested, IsNestedObject(node, root));
  if (!nested) return std::nullopt;
  ListCell cell;
  size_t properties = 0;
  RETURN_IF_ERROR(lookup_.ForEachProperty(node, [&](const Term& predicate, const Term& object) {
    ++properties;
    if (predicate.value() == rdf::kRdfFirst) cell.first = object;
    if (predicate.value() == rdf::kRdfRest) cell.rest = object;
    return absl::OkStatus();
  }));
  if (properties != 2 || cell.first.empty() || cell.rest.empty()) return std::nullopt;
  return cell;
}

absl::StatusOr<Term> BlankNesting::Referrer(const Term& term) {
  if (const auto found = referrers_.find(term); found != referrers_.end()) return found->second;
  ASSIGN_OR_RETURN(Term referrer, lookup_.SoleReferrer(term));
  if (referrers_.size() == kMaxCachedReferrers) referrers_.clear();
  referrers_.emplace(term, referrer);
  return referrer;
}

}  // namespace tercet::formats
