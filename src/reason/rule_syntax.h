// The rule table, parsed. It belongs to no store.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "tercet/inference.h"

namespace tercet::reason {

// See rule_table.h.
enum class TestKind : uint8_t {
  kDistinct,
  kOther,
  kNode,
  kZero,
  kOne,
  kOrdinal,
  kDatatype,
  kMalformed,
  kIn,
  kOutside,
  kUnequal,
};

// What is known of a triple's matches from its predicate, for the order of joins.
enum class AtomKind : uint8_t { kData, kType, kSchema, kEquality, kCell };

struct Word {
  enum class Kind : uint8_t { kConstant, kVariable, kItem, kNextItem, kFirstItem, kLastItem };

  Kind kind = Kind::kConstant;
  // A place in the vocabulary, or the number of the variable's name.
  size_t index = 0;
};

struct RuleForm {
  struct Atom {
    std::array<Word, 3> words;
    AtomKind kind = AtomKind::kData;
  };
  struct Test {
    TestKind kind = TestKind::kDistinct;
    // A test of one word has it twice.
    std::array<Word, 2> words;
  };

  std::string_view name;
  std::vector<Atom> body;
  std::vector<Test> tests;
  // None for a contradiction.
  std::vector<Atom> heads;
  // For a rule over a list: the variable of its items.
  std::optional<Word> items;
  bool any = false;
};

struct RuleForms {
  // Places that every vocabulary has. The last has no term, nor has the first unless a rule uses
  // it.
  enum Known : uint8_t { kSameAs, kFirst, kRest, kNil, kCell };

  std::vector<Term> vocabulary;
  std::vector<RuleForm> rules;
};

const RuleForms& FormsOf(InferenceProfile profile);

}  // namespace tercet::reason
