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

// Shows a large group as the members of which something was asserted.
class Describer {
 public:
  Describer(const Program& program, const SharedKeys& covered, const Job& job)
      : program_(program),
        unread_(covered.get()),
        job_(job),
        originals_(job),
        tester_(program.groups(), job) {}

  absl::StatusOr<Contradiction> Describe(const Rule& rule, std::span<const Triple> triples) {
    if (unread_ != nullptr && std::ranges::any_of(triples, HasGroup)) {
      RETURN_IF_ERROR(originals_.Read(*std::exchange(unread_, nullptr), program_.groups(), job_));
    }
    Contradiction contradiction = {std::string(rule.name), {}};
    Triple before = {};
    for (const Triple& triple : triples) {
      if (triple[1] == kListCell) continue;
      before = Show(triple, before);
      ASSIGN_OR_RETURN(contradiction.triples.emplace_back(), DecodeTriple(before, job_));
    }
    RETURN_IF_ERROR(tester_.status());
    return contradiction;
  }

 private:
  Triple Show(const Triple& triple, const Triple& before) {
    const Groups& groups = program_.groups();
    Triple shown = WithMembers(triple, groups, before);
    if (!IsGroup(triple[0]) || triple[0] != triple[2] || triple[1] != program_.same_as()) {
      return originals_.Find(triple, shown).value_or(shown);
    }
    // The two that the triple before sets apart, or else two whose values do.
    if (groups.StandIn(before[2]) == triple[2]) {
      shown[2] = before[2];
    } else if (const auto [a, b] = tester_.FindUnequal(triple[0]); !a.empty()) {
      shown = {{a, shown[1], b}};
    }
    return shown;
  }

  const Program& program_;
  const source::KeySet* unread_;
  const Job& job_;
  Originals originals_;
  Tester tester_;
};

}  // namespace

absl::StatusOr<std::vector<Contradiction>> FindContradictions(const Program& program,
                                                              const Round& closure,
                                                              const SharedKeys& covered,
                                                              uint64_t limit, const Job& job) {
  std::vector<Contradiction> found;
  // By essence: the place in `found`, and the number of terms.
  std::map<std::vector<Triple>, std::pair<size_t, size_t>> known;
  Describer describer(program, covered, job);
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
        ASSIGN_OR_RETURN(found[place], describer.Describe(*pass.rule, triples));
      }
      return found.size() < limit;
    }));
  }
  return found;
}

}  // namespace tercet::reason
