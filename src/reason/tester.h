// Makes the tests among a rule's premises.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "reason/groups.h"
#include "reason/rule_syntax.h"

namespace tercet::reason {

// One thread at a time uses it. The arguments must outlive it.
class Tester {
 public:
  Tester(const Groups& groups, const Job& job) : groups_(groups), job_(job), list_(job.scratch) {}

  // A group passes if a member does. A test of one ID takes it twice.
  bool Passes(TestKind kind, TermId a, TermId b) {
    switch (kind) {
      case TestKind::kDistinct:
        return a != b;
      case TestKind::kOther:
        return a != b || IsGroup(a);
      case TestKind::kNode:
        return a < LimitAt(source::kSubject) || IsGroup(a);
      case TestKind::kOrdinal:
      case TestKind::kDatatype:
        return PassesByValue(kind, a, a);
      case TestKind::kMalformed:
        return a.tag() >= IdTag::kStoredNumber && PassesByValue(kind, a, a);
      default:
        return a >= LimitAt(source::kSubject) && PassesByValue(kind, a, b);
    }
  }
  // Two literals of a group whose values differ, or empty IDs.
  std::array<TermId, 2> FindUnequal(TermId group);
  // After an error, every test that reads a term fails.
  const absl::Status& status() const { return status_; }

 private:
  bool PassesByValue(TestKind kind, TermId a, TermId b);
  bool TermsPass(TestKind kind, TermId a, TermId b);
  // Empty unless the ID is a term's. It lasts until the next call.
  const Term& TermOf(TermId id);

  const Groups& groups_;
  const Job& job_;
  source::TermList list_;
  absl::flat_hash_map<uint64_t, Term> terms_;
  size_t term_bytes_ = 0;
  absl::Status status_;
};

}  // namespace tercet::reason
