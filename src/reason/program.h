// The rules of a profile for one state of a store: the table's, and those that its lists make.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <memory>
#include <vector>

#include "reason/groups.h"
#include "reason/rule.h"

namespace tercet::reason {

// For owl:intersectionOf, owl:propertyChainAxiom and owl:hasKey.
inline constexpr size_t kMostListItems = 256;
// The ways through such a list whose cells have several values of rdf:rest.
inline constexpr size_t kMostListBranches = 1024;

class Program;
using SharedProgram = std::shared_ptr<const Program>;

// The IDs of the terms that a profile's rules name, as triples that have one of them thrice.
absl::StatusOr<SharedTriples> FindVocabulary(InferenceProfile profile, const Job& job);

// Threads may share one.
class Program {
 public:
  // With no lists yet.
  static absl::StatusOr<SharedProgram> Create(InferenceProfile profile, Groups groups,
                                              const Job& job);
  // The same with the lists that `closure` has, in place of its own.
  absl::StatusOr<SharedProgram> WithListsOf(const source::KeySet& closure, const Job& job) const;

  const std::vector<Rule>& rules() const { return rules_; }
  const Groups& groups() const { return groups_; }
  // Empty in a profile that gives it no meaning.
  TermId same_as() const { return vocabulary_[RuleForms::kSameAs]; }
  // Whether adding or removing these may change the lists.
  bool TouchesLists(const Triples& triples) const;

 private:
  class ListReader;

  Program(const RuleForms& forms, std::vector<TermId> vocabulary, Groups groups, const Job& job);

  const RuleForms& forms_;
  const std::vector<TermId> vocabulary_;
  const Groups groups_;
  std::vector<Rule> rules_;
  // All that were looked at, also in lists that are not whole.
  absl::flat_hash_set<uint64_t> cells_;
  const std::shared_ptr<base::Scratch> scratch_;
  base::Reservation memory_;
};

}  // namespace tercet::reason
