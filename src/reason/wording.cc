#include "reason/wording.h"

#include <algorithm>

namespace tercet::reason {

absl::Status Originals::Read(const source::KeySet& covered, const Groups& groups, const Job& job) {
  RETURN_IF_ERROR(ScanTriples(covered, IndexOrder::kSpo, {}, job, [&](const Triple& triple) {
    return pairs_.Append({groups.StandIn(triple), triple});
  }));
  std::sort(pairs_.begin(), pairs_.end());
  return absl::OkStatus();
}

std::optional<Triple> Originals::Find(const Triple& grouped, const Triple& preferred) const {
  if (std::binary_search(pairs_.begin(), pairs_.end(), Pair{grouped, preferred})) return preferred;
  const Pair* found = std::lower_bound(pairs_.begin(), pairs_.end(), Pair{grouped});
  return found != pairs_.end() && (*found)[0] == grouped ? std::optional((*found)[1])
                                                         : std::nullopt;
}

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
