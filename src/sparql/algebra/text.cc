#include "sparql/algebra/text.h"

#include <algorithm>

#include "formats/turtle_speller.h"
#include "sparql/algebra/names.h"

namespace tercet::sparql {
namespace {

// Empty for what is written as a call.
std::string_view OperatorSymbol(Function function) {
  constexpr std::pair<Function, std::string_view> kSymbols[] = {
      {Function::kOr, "||"},        {Function::kAnd, "&&"},
      {Function::kEqual, "="},      {Function::kNotEqual, "!="},
      {Function::kLess, "<"},       {Function::kLessOrEqual, "<="},
      {Function::kGreater, ">"},    {Function::kGreaterOrEqual, ">="},
      {Function::kAdd, "+"},        {Function::kSubtract, "-"},
      {Function::kMultiply, "*"},   {Function::kDivide, "/"},
      {Function::kNot, "!"},        {Function::kUnaryPlus, "+"},
      {Function::kUnaryMinus, "-"}, {Function::kIn, "IN"},
  };
  for (const auto& [known, symbol] : kSymbols) {
    if (known == function) return symbol;
  }
  return {};
}

template <typename Items, typename SpellItem>
std::string SpellList(const Items& items, std::string_view separator, const SpellItem& spell) {
  std::string text;
  for (const auto& item : items) {
    if (&item != items.data()) text += separator;
    text += spell(item);
  }
  return text;
}

std::string SpellArguments(const Speller& speller, std::span<const Expression> arguments) {
  const auto spell = [&](const Expression& argument) { return speller.Spell(argument); };
  return "(" + SpellList(arguments, ", ", spell) + ")";
}

std::string SpellCall(const Speller& speller, const Expression& call) {
  const std::string symbol(OperatorSymbol(call.function));
  if (symbol.empty()) {
    const BuiltIn* built_in = std::ranges::find(kBuiltIns, call.function, &BuiltIn::function);
    return std::string(built_in->name) + SpellArguments(speller, call.arguments);
  }
  const bool is_unary = call.arguments.size() == 1 && call.function != Function::kIn;
  const auto spell_operand = [&](const Expression& operand) {
    const bool needs_brackets =
        operand.kind == Expression::Kind::kCall && !OperatorSymbol(operand.function).empty() &&
        (is_unary || operand.arguments.size() > 1 || operand.function == Function::kIn);
    return needs_brackets ? "(" + speller.Spell(operand) + ")" : speller.Spell(operand);
  };
  if (is_unary) return symbol + spell_operand(call.arguments[0]);
  if (call.function == Function::kIn) {
    return spell_operand(call.arguments[0]) + " IN " +
           SpellArguments(speller, std::span(call.arguments).subspan(1));
  }
  return SpellList(call.arguments, " " + symbol + " ", spell_operand);
}

}  // namespace

std::string Speller::Spell(Variable variable) const {
  if (variable < variables.size() && !variables[variable].empty()) return "?" + variables[variable];
  return "?_" + std::to_string(variable);
}

std::string Speller::Spell(const Term& term) const {
  if (term.empty()) return "UNDEF";
  formats::TurtleSpeller turtle;
  if (prefixes != nullptr) {
    const std::string_view iri = term.is_iri() ? term.value() : term.datatype();
    for (const auto& [name, start] : *prefixes) {
      if (iri.starts_with(start)) turtle.SetPrefix(name, start);
    }
  }
  std::string text;
  turtle.Append(term, text);
  // A plan has one line for each operator.
  return text.find('\n') == std::string::npos ? text : term.ToString();
}

std::string Speller::Spell(const TermOrVariable& item) const {
  return std::visit([this](const auto& held) { return Spell(held); }, item);
}

std::string Speller::Spell(const Path& path) const {
  const auto spell_iri = [this](const Term& iri) { return Spell(iri); };
  const bool is_list = path.parts.size() > 1;
  const auto spell_part = [&](const Path& part) {
    const bool needs_brackets = part.parts.size() > (is_list ? 1 : 0);
    return needs_brackets ? "(" + Spell(part) + ")" : Spell(part);
  };
  switch (path.kind) {
    case Path::Kind::kLink:
      return Spell(path.iris[0]);
    case Path::Kind::kNegatedSet:
      return "!(" + SpellList(path.iris, "|", spell_iri) + ")";
    case Path::Kind::kInverse:
      return "^" + spell_part(path.parts[0]);
    case Path::Kind::kSequence:
      return SpellList(path.parts, "/", spell_part);
    case Path::Kind::kAlternative:
      return SpellList(path.parts, "|", spell_part);
    case Path::Kind::kZeroOrOne:
      return spell_part(path.parts[0]) + "?";
    case Path::Kind::kZeroOrMore:
      return spell_part(path.parts[0]) + "*";
    case Path::Kind::kOneOrMore:
      return spell_part(path.parts[0]) + "+";
  }
  return {};
}

std::string Speller::Spell(const Expression& expression) const {
  switch (expression.kind) {
    case Expression::Kind::kConstant:
      return Spell(expression.term);
    case Expression::Kind::kVariable:
      return Spell(expression.variable);
    case Expression::Kind::kCall:
      return SpellCall(*this, expression);
    case Expression::Kind::kExtension:
      return Spell(expression.term) + SpellArguments(*this, expression.arguments);
    case Expression::Kind::kExists:
      return "EXISTS {...}";
  }
  return {};
}

std::string Speller::Spell(const Aggregate& aggregate) const {
  std::string text(std::ranges::find(kAggregateNames, aggregate.kind, &AggregateName::kind)->name);
  text += aggregate.distinct ? "(DISTINCT " : "(";
  text += aggregate.argument ? Spell(*aggregate.argument) : "*";
  if (aggregate.separator != " ") {
    text += "; SEPARATOR = " + Spell(Term::Literal(aggregate.separator));
  }
  return text + ")";
}

}  // namespace tercet::sparql
