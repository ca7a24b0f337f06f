// The rules of each profile, as text.
#pragma once

#include <span>
#include <string_view>

#include "tercet/inference.h"

namespace tercet::reason {

// Both sides are lists of triples, parted by dots. A comma gives one more object, and a semicolon
// one more predicate. A rule that concludes "false" finds a contradiction.
//
// Premises may also be tests:
//   distinct ?a ?b   They are different IDs. It only spares work that would infer nothing.
//   other ?a ?b      They are, or stand for, two different terms.
//   node ?a          It is an IRI or a blank node.
//   zero ?n, one ?n  It is a literal with that number as its value.
//   ordinal ?p       It is rdf:_1, rdf:_2 or one of the rest.
//   datatype ?d      It is a datatype whose values are known.
//   malformed ?v     It is a number or a time whose text is not one of its datatype.
//   in ?v ?d         The literal's value is one of the datatype's.
//   outside ?v ?d    It is known not to be.
//   unequal ?a ?b    They are literals whose values are known to differ.
// and directions:
//   items ?l ?x[i]   The rule is written out for each list ?l that its first triple names, with
//                    every triple that has [i] repeated for each of the n items, from 0.
//   any              One match of the last triple is enough, since equality gives the others.
//
// `?l list:cell ?c` says that ?c is on the way from ?l along rdf:rest.
struct RuleText {
  std::string_view name;
  std::string_view premises;
  std::string_view conclusions;
};

std::span<const RuleText> RuleTable(InferenceProfile profile);

}  // namespace tercet::reason
