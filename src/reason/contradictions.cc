#include "reason/contradictions.h"

#include <algorithm>
#include <map>
#include <set>

#include "reason/wording.h"

namespace tercet::reason {
namespace {

// What tells one contradiction from another: its triples, with one term for all that are equal, and
// without regard to the order of an axiom's two sides.
absl::StatusOr<std::vector<Triple>> EssenceOf(std::vector<Triple> triples, TermId same_as,
                                              const source::KeySet& closure, const Job& job) {
  for (Triple& triple : triples) {
    for (TermId& id : triple.ids) {
      RETURN_IF_ERROR(ScanTriples(closure, IndexOrder::kSpo,
                                  source::KeyRange::WithPrefix({{id, same_as}}, 2), job,
                                  [&id](const Triple& equality) {
                                    id = std::min(id, equality[2]);
                                    return absl::OkStatus();
                                  }));
    }
    if (triple[2] < triple[0]) std::swap(triple[0], triple[2]);
  }
  std::sort(triples.begin(), triples.end());
  return triples;
}

// Of those with one essence, the one with the most terms says the most.
size_t CountTerms(std::span<const Triple> triples) {
  std::set<TermId> terms;
  for (const Triple& triple : triples) terms.insert(triple.ids.begin(), triple.ids.end());
  return terms.size();
}

absl::StatusOr<Contradiction> Describe(const Rule& rule, std::span<const Triple> triples,
                                       const Program& program, const Job& job) {
  Contradiction contradiction = {std::string(rule.name), {}};
  for (const Triple& triple : triples) {
    if (triple[1] == kListCell) continue;
    Triple shown = WithMembers(triple, program.groups());
    // Two of a group's members say more than one twice.
    if (IsGroup(triple[2]) && triple[0] == triple[2] && triple[1] == program.same_as()) {
      shown[2] = program.groups().MembersOf(triple[2]).back()[2];
    }
    ASSIGN_OR_RETURN(contradiction.triples.emplace_back(), DecodeTriple(shown, job));
  }
  return contradiction;
}

}  // namespace

absl::StatusOr<std::vector<Contradiction>> FindContradictions(const Program& program,
                                                              const Round& closure, uint64_t limit,
                                                              const Job& job) {
  std::vector<Contradiction> found;
  // By essence: the place in `found`, and the number of terms.
  std::map<std::vector<Triple>, std::pair<size_t, size_t>> known;
  ForwardMatcher matcher(program, closure, Purpose::kContradict, job);
  for (const Pass& pass : PassesOf(program, closure, Purpose::kContradict)) {
    if (found.size() >= limit) break;
    std::vector<TermId> values(pass.rule->variables);
    RETURN_IF_ERROR(matcher.Run(pass, [&](const sparql::Batch& matches) -> absl::StatusOr<bool> {
      for (size_t row = 0; row < matches.size && found.size() < limit; ++row) {
        for (const auto& [variable, ids] : matches.columns) values[variable] = ids[row];
        const std::vector<Triple> triples = pass.rule->Premises(values);
        ASSIGN_OR_RETURN(const std::vector<Triple> essence,
                         EssenceOf(triples, program.same_as(), *closure.all, job));
        auto& [place, terms] = known.try_emplace(essence, found.size(), 0).first->second;
        if (CountTerms(triples) <= terms) continue;
        terms = CountTerms(triples);
        if (place == found.size()) found.emplace_back();
        ASSIGN_OR_RETURN(found[place], Describe(*pass.rule, triples, program, job));
      }
      return found.size() < limit;
    }));
  }
  return found;
}

}  // namespace tercet::reason
