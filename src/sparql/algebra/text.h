// Parts of a query in SPARQL's syntax, for showing plans.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "sparql/algebra/algebra.h"

namespace tercet::sparql {

// Shortens IRIs by `prefixes`. A variable without a name, or past the end of `variables`, is shown
// by its number, as ?_7. The pattern of an EXISTS is left out.
struct Speller {
  std::span<const std::string> variables;
  const Prefixes* prefixes = nullptr;

  std::string Spell(Variable variable) const;
  std::string Spell(const Term& term) const;
  std::string Spell(const TermOrVariable& item) const;
  std::string Spell(const Path& path) const;
  std::string Spell(const Expression& expression) const;
  std::string Spell(const Aggregate& aggregate) const;
};

}  // namespace tercet::sparql
