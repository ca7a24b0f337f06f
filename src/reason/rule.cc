#include "reason/rule.h"

#include <algorithm>
#include <map>

namespace tercet::reason {
namespace {

class RuleMaker {
 public:
  RuleMaker(const RuleForm& form, std::span<const TermId> vocabulary)
      : form_(form), vocabulary_(vocabulary), rule_{.name = form.name, .any = form.any} {}

  void TakeList(const ListUse& list, const Word& items) {
    rule_.given.push_back(list.axiom);
    slots_[{form_.body[0].words[0].index, kNoItem}] = Slot::Of(list.axiom[0]);
    length_ = list.cells.size();
    const TermId first = vocabulary_[RuleForms::kFirst];
    for (size_t i = 0; i < length_; ++i) {
      const auto [cell, item] = list.cells[i];
      if (item.empty()) {
        rule_.body.push_back(
            {{Slot::Of(cell), Slot::Of(first), SlotOf(items, i)}, AtomKind::kSchema});
      } else {
        rule_.given.push_back({{cell, first, item}});
        slots_[{items.index, i}] = Slot::Of(item);
      }
      const TermId next = i + 1 < length_ ? list.cells[i + 1].id : vocabulary_[RuleForms::kNil];
      rule_.given.push_back({{cell, vocabulary_[RuleForms::kRest], next}});
    }
  }

  Rule Finish() {
    AddAtoms(std::span(form_.body).subspan(form_.items ? 1 : 0), rule_.body);
    AddAtoms(form_.heads, rule_.heads);
    for (const RuleForm::Test& test : form_.tests) {
      rule_.tests.push_back({test.kind, {SlotOf(test.words[0], 0), SlotOf(test.words[1], 0)}});
    }
    return std::move(rule_);
  }

 private:
  static constexpr size_t kNoItem = SIZE_MAX;

  Slot SlotOf(const Word& word, size_t item) {
    if (word.kind == Word::Kind::kConstant) return Slot::Of(vocabulary_[word.index]);
    const std::array<size_t, 6> subscripts = {kNoItem, kNoItem, item, item + 1, 0, length_};
    const auto [entry, is_new] = slots_.try_emplace(
        {word.index, subscripts[static_cast<size_t>(word.kind)]}, Slot::Of(rule_.variables));
    if (is_new) ++rule_.variables;
    return entry->second;
  }

  void AddAtoms(std::span<const RuleForm::Atom> forms, std::vector<Atom>& atoms) {
    for (const auto& [words, kind] : forms) {
      const bool repeats = std::ranges::count(words, Word::Kind::kItem, &Word::kind) > 0;
      for (size_t i = 0; i < (repeats ? length_ : 1); ++i) {
        atoms.push_back({{SlotOf(words[0], i), SlotOf(words[1], i), SlotOf(words[2], i)}, kind});
      }
    }
  }

  const RuleForm& form_;
  std::span<const TermId> vocabulary_;
  Rule rule_;
  size_t length_ = 0;
  // By a variable's name and subscript.
  std::map<std::pair<size_t, size_t>, Slot> slots_;
};

}  // namespace

Triple Atom::Bind(std::span<const TermId> values) const {
  Triple triple;
  for (size_t i = 0; i < 3; ++i) {
    triple[i] = slots[i].is_variable && !values.empty() ? values[slots[i].variable] : slots[i].id;
  }
  return triple;
}

std::pair<IndexOrder, source::KeyRange> Atom::Locate(std::span<const TermId> values) const {
  const Triple ids = Bind(values);
  const auto given = [](TermId id) { return id.empty() ? std::nullopt : std::optional(id); };
  const IdPattern pattern = {given(ids[0]), given(ids[1]), given(ids[2]), TermId()};
  const IndexOrder order = ChooseIndex(pattern);
  return {order, source::RangeOf(order, pattern)};
}

std::vector<Triple> Rule::Premises(std::span<const TermId> values) const {
  std::vector<Triple> premises;
  premises.reserve(given.size() + body.size());
  premises = given;
  for (const Atom& atom : body) premises.push_back(atom.Bind(values));
  return premises;
}

Rule MakeRule(const RuleForm& form, std::span<const TermId> vocabulary, const ListUse* list) {
  RuleMaker maker(form, vocabulary);
  if (list != nullptr && form.items) maker.TakeList(*list, *form.items);
  return maker.Finish();
}

}  // namespace tercet::reason
