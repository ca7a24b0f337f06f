// A rule, with the IDs of one store.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "reason/rule_syntax.h"
#include "reason/triple.h"
#include "sparql/runtime/slot.h"

namespace tercet::reason {

using sparql::Slot;

struct Atom {
  std::array<Slot, 3> slots;
  AtomKind kind = AtomKind::kData;

  // `values` has each variable's ID.
  Triple Bind(std::span<const TermId> values) const;
  // Where its matches are. A variable is open if `values` is empty or has an empty ID for it.
  std::pair<IndexOrder, source::KeyRange> Locate(std::span<const TermId> values = {}) const;
};

struct Test {
  TestKind kind = TestKind::kDistinct;
  std::array<Slot, 2> slots;
};

struct Rule {
  std::string_view name;
  // The premises that made it from a list, and that are known to hold.
  std::vector<Triple> given;
  std::vector<Atom> body;
  std::vector<Test> tests;
  // None for a contradiction.
  std::vector<Atom> heads;
  // They are numbered from 0.
  uint32_t variables = 0;
  // See rule_table.h.
  bool any = false;

  // `given`, and then the body.
  std::vector<Triple> Premises(std::span<const TermId> values) const;
};

// A list that the first triple of a rule names.
struct ListUse {
  struct Cell {
    TermId id;
    // Empty if it has several, as equality can make it.
    TermId item;
  };

  Triple axiom;
  std::vector<Cell> cells;
};

// `vocabulary` has the ID of each term of the form's. `list` is for a form that has items.
Rule MakeRule(const RuleForm& form, std::span<const TermId> vocabulary,
              const ListUse* list = nullptr);

}  // namespace tercet::reason
