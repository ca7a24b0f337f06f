#include "reason/wording.h"

#include <algorithm>

namespace tercet::reason {

Triple WithMembers(Triple triple, const Groups& groups, const Triple& preferred) {
  for (TermId& id : triple.ids) {
    if (!IsGroup(id)) continue;
    const auto* member =
        std::ranges::find(preferred.ids, id, [&](TermId other) { return groups.StandIn(other); });
    id = member != preferred.ids.end() ? *member : groups.MembersOf(id)[0][2];
  }
  return triple;
}

absl::StatusOr<Statement> DecodeTriple(const Triple& triple, const Job& job, TermId graph) {
  source::TermList terms(job.scratch);
  RETURN_IF_ERROR(job.terms->Decode(std::array{triple[0], triple[1], triple[2], graph}, terms));
  return Statement{terms[0].ToTerm(), terms[1].ToTerm(), terms[2].ToTerm(), terms[3].ToTerm()};
}

}  // namespace tercet::reason
