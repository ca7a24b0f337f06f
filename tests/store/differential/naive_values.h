// The values of the terms that the random queries use, worked out without the engine's code.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <unordered_map>

#include "sparql/algebra/function.h"
#include "tercet/term.h"

namespace tercet::test::naive {

// Thrown where SPARQL allows several answers, or the one answer is too costly or too precise.
struct NoVerdict {
  const char* reason;
};

struct Meaning {
  // In the order that Tercet gives to ORDER BY, which SPARQL fixes only up to the first literal.
  enum class Kind : uint8_t { kBlank, kIri, kNumber, kDateTime, kDate, kBoolean, kString, kOther };
  // In the order of promotion.
  enum class Type : uint8_t { kInteger, kDecimal, kFloat, kDouble };

  Term term;
  Kind kind = Kind::kOther;
  Type type = Type::kInteger;
  // A number or a boolean in millionths, or a time in microseconds since 1970.
  __int128_t amount = 0;
  bool has_zone = false;
};

// Equal terms have equal pointers. Null is unbound, or an error.
using Value = const Meaning*;

// Makes values, and owns them.
class Values {
 public:
  Value Of(const Term& term);
  Value Of(std::optional<bool> truth);
  Value Integer(size_t number) { return Of(Term::Integer(static_cast<int64_t>(number))); }
  // `function` is kAdd, kSubtract, kMultiply or kDivide.
  Value Calculate(sparql::Function function, Value a, Value b);

 private:
  std::unordered_map<Term, Meaning> meanings_;
};

// Nothing is an error. Compare is for the six operators from kEqual on.
std::optional<bool> EffectiveBoolean(Value value);
std::optional<bool> Compare(sparql::Function function, Value a, Value b);
// The order of ORDER BY.
std::weak_ordering Order(Value a, Value b);

}  // namespace tercet::test::naive
