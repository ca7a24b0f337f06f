#include "reason/join_order.h"

#include <algorithm>

namespace tercet::reason {
namespace {

int FanOutRank(const Atom& atom, const std::vector<bool>& bound) {
  const auto is_joined = [&](const Slot& slot) { return slot.is_variable && bound[slot.variable]; };
  const auto has = [&](size_t at) {
    return !atom.slots[at].is_variable || is_joined(atom.slots[at]);
  };
  const bool subject = has(source::kSubject);
  const bool predicate = has(source::kPredicate);
  const bool object = has(source::kObject);
  if (subject && predicate && object) return 0;
  if (!subject && std::ranges::none_of(atom.slots, is_joined)) return object ? 11 : 12;
  switch (atom.kind) {
    case AtomKind::kEquality:
      return 1;
    case AtomKind::kCell:
      return subject ? 9 : 1;
    case AtomKind::kSchema:
      return subject ? 1 : 3;
    case AtomKind::kType:
      return subject ? 2 : 7;
    case AtomKind::kData:
      break;
  }
  if (subject) return predicate || object ? 2 : 5;
  if (object) return predicate ? 4 : 6;
  return 8;
}

}  // namespace

std::vector<JoinStep> OrderJoins(const Rule& rule, JoinWishes wishes) {
  std::vector<bool>& bound = wishes.bound;
  bound.resize(rule.variables);
  std::vector<bool> joined(rule.body.size());
  std::vector<bool> tested(rule.tests.size());
  std::vector<JoinStep> steps(rule.body.size());
  for (JoinStep& step : steps) {
    std::pair<int, uint64_t> best = {INT32_MAX, 0};
    for (size_t atom = 0; atom < rule.body.size(); ++atom) {
      if (joined[atom]) continue;
      int rank = (2 * FanOutRank(rule.body[atom], bound)) - (atom == wishes.small ? 1 : 0);
      if (atom == wishes.last) rank = INT32_MAX - 1;
      if (atom == wishes.first) rank = INT32_MIN;
      const std::pair cost(rank, wishes.subjects.empty() ? 0 : wishes.subjects[atom]);
      if (cost < best) std::tie(best, step.atom) = std::pair(cost, atom);
    }
    joined[step.atom] = true;
    for (const Slot& slot : rule.body[step.atom].slots) {
      if (slot.is_variable) bound[slot.variable] = true;
    }
    for (size_t i = 0; i < tested.size(); ++i) {
      const auto& [a, b] = rule.tests[i].slots;
      if (tested[i] || !bound[a.variable] || !bound[b.variable]) continue;
      tested[i] = true;
      step.tests.push_back(&rule.tests[i]);
    }
  }
  return steps;
}

}  // namespace tercet::reason
