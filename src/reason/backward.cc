#include "reason/backward.h"

#include <algorithm>

namespace tercet::reason {

bool BackwardMatcher::Unify(const Atom& atom, const Triple& triple) {
  for (size_t i = 0; i < 3; ++i) {
    if (!atom.slots[i].is_variable) continue;
    TermId& value = values_[atom.slots[i].variable];
    if (!value.empty() && value != triple[i]) return false;
    value = triple[i];
  }
  return true;
}

absl::Status BackwardMatcher::Run(const Triple& goal, const Visitor& visit) {
  const auto fits = [](const Slot& slot, TermId id) { return slot.is_variable || slot.id == id; };
  for (const Rule& rule : program_.rules()) {
    for (const Atom& head : rule.heads) {
      if (!std::ranges::equal(head.slots, goal.ids, fits)) continue;
      values_.assign(rule.variables, TermId());
      if (!Unify(head, goal)) continue;
      const auto [plan, is_new] = plans_.try_emplace(&head);
      if (is_new) {
        std::vector<bool> bound(values_.size());
        for (size_t i = 0; i < bound.size(); ++i) bound[i] = !values_[i].empty();
        plan->second = OrderJoins(rule, {.bound = std::move(bound)});
      }
      ASSIGN_OR_RETURN(const Next next, Extend(rule, plan->second, visit));
      if (next == Next::kStop) return tester_.status();
    }
  }
  RETURN_IF_ERROR(tester_.status());
  return job_.limits.Check();
}

absl::StatusOr<BackwardMatcher::Next> BackwardMatcher::Extend(const Rule& rule,
                                                              std::span<const JoinStep> steps,
                                                              const Visitor& visit) {
  if (steps.empty()) return visit(rule, rule.Premises(values_));
  constexpr size_t kRows = 16;
  const Atom& atom = rule.body[steps[0].atom];
  const Triple before = atom.Bind(values_);
  const auto [order, range] = atom.Locate(values_);
  const std::unique_ptr<source::Cursor> cursor = closure_.OpenCursor(order);
  cursor->Seek(range);
  const auto passes = [&](const Test* test) {
    return tester_.Passes(test->kind, values_[test->slots[0].variable],
                          values_[test->slots[1].variable]);
  };
  std::array<std::array<TermId, kRows>, 3> ids;
  while (true) {
    ASSIGN_OR_RETURN(const size_t count,
                     cursor->Next({ids[0].data(), ids[1].data(), ids[2].data()}, kRows));
    for (size_t row = 0; row < count; ++row) {
      if (Unify(atom, FromOrder(order, {{ids[0][row], ids[1][row], ids[2][row]}})) &&
          std::ranges::all_of(steps[0].tests, passes)) {
        ASSIGN_OR_RETURN(const Next next, Extend(rule, steps.subspan(1), visit));
        if (next != Next::kMatch) return next;
      }
      for (size_t i = 0; i < 3; ++i) {
        if (atom.slots[i].is_variable) values_[atom.slots[i].variable] = before[i];
      }
    }
    if (count < kRows) return Next::kMatch;
    RETURN_IF_ERROR(job_.limits.Check());
  }
}

}  // namespace tercet::reason
