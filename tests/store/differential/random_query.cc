#include "store/differential/random_query.h"

#include <set>

namespace tercet::test {
namespace {

// A variable is one letter, which says what it usually holds. Few letters make for many joins.
constexpr std::string_view kLettersBySort[] = {"abcd", "xyz", "tu", "s", "vw"};
constexpr std::string_view kAllLetters = "abcdxyztusvwgp";

// Includes the variables that are in scope.
using Letters = std::set<char>;

class QueryWriter {
 public:
  QueryWriter(Dice& dice, RandomData& data)
      : dice_(dice), data_(data), tangled_(dice.Percent(35)) {}

  std::string Write() {
    const int depth = static_cast<int>(dice_.Below(4));
    std::string dataset;
    while (dice_.Percent(dataset.empty() ? 12 : 65)) {
      dataset += dice_.Pick({"FROM ", "FROM NAMED "});
      dataset += GraphName() + " ";
    }
    Letters scope;
    return dice_.Percent(4) ? "ASK " + dataset + Group(depth, scope)
                            : Select(depth, scope, dataset, /*is_subquery=*/false);
  }

 private:
  static std::string Name(char letter) { return {'?', letter}; }

  std::string GraphName() { return dice_.Pick({":g0", ":g0", ":g1", ":g1", ":empty", ":absent"}); }

  Sort AnySort() {
    using enum Sort;
    if (tangled_) return kNode;
    constexpr Sort kMix[] = {kNode,   kNode,   kNode, kNode, kNumber,
                             kNumber, kNumber, kTime, kText, kAny};
    return kMix[dice_.Below(std::size(kMix))];
  }

  static Sort SortOf(char letter) {
    for (size_t i = 0; i < std::size(kLettersBySort); ++i) {
      if (kLettersBySort[i].find(letter) != std::string_view::npos) return static_cast<Sort>(i);
    }
    return Sort::kNode;
  }

  char Letter(Sort sort) {
    const std::string_view letters =
        dice_.Percent(4) ? kAllLetters : kLettersBySort[static_cast<size_t>(sort)];
    return letters[dice_.Below(letters.size())];
  }

  // Most often one that is in scope, and otherwise one that may come from outside.
  char KnownLetter(const Letters& scope, Sort sort = Sort::kAny) {
    std::string letters;
    for (const char letter : scope) {
      if (sort == Sort::kAny || SortOf(letter) == sort) letters += letter;
    }
    if (letters.empty() || dice_.Percent(tangled_ ? 35 : 10))
      return Letter(sort == Sort::kAny ? AnySort() : sort);
    return letters[dice_.Below(letters.size())];
  }

  // Nothing if the draw is in scope already.
  std::string NewVariable(Sort sort, Letters& scope) {
    const char letter = Letter(sort);
    return scope.insert(letter).second ? Name(letter) : "";
  }

  std::string Constant(Sort sort) {
    if (dice_.Percent(3)) return dice_.Pick({":absent", "77", "077", "'absent'"});
    return data_.Constant(sort);
  }

  std::string Path(int depth) {
    if (depth == 0) return data_.Predicate(dice_.Percent(92) ? Sort::kNode : Sort::kNumber);
    std::string text;
    for (const char c : dice_.Pick({"P*", "P+", "P?", "P*", "P+", "^P", "P/P", "P/P/P", "P|P",
                                    "P|P", "!(L)", "!(L|^L)", "!^L"})) {
      if (c == 'P') {
        text += Path(static_cast<int>(dice_.Below(depth)));
      } else {
        text += c == 'L' ? Path(0) : std::string(1, c);
      }
    }
    return "(" + text + ")";
  }

  std::string Triple(Letters& scope) {
    const auto variable = [&](char letter) {
      scope.insert(letter);
      recent_.insert(letter);
      return Name(letter);
    };
    const bool is_path = dice_.Percent(14);
    const Sort sort = is_path ? Sort::kNode : AnySort();
    std::string text = dice_.Percent(is_path ? 25 : 8) ? Constant(Sort::kNode)
                       : dice_.Percent(3)              ? "[]"
                                          : variable(KnownLetter(recent_, Sort::kNode));
    text += " ";
    text += is_path            ? Path(1 + static_cast<int>(dice_.Below(3)))
            : dice_.Percent(8) ? variable(dice_.Percent(85) ? 'p' : Letter(Sort::kNode))
                               : data_.Predicate(sort);
    text += " ";
    text += dice_.Percent(sort == Sort::kNode ? 16 : 5) ? Constant(sort)
            : dice_.Percent(4)                          ? "[]"
                                                        : variable(Letter(sort));
    return text + " . ";
  }

  std::string Values(Letters& scope) {
    Letters letters;
    do {
      letters.insert(dice_.Percent(50) ? KnownLetter(recent_) : Letter(AnySort()));
    } while (dice_.Percent(35));
    std::string text = "VALUES (";
    for (const char letter : letters) text += " " + Name(letter);
    text += " ) { ";
    for (size_t rows = dice_.Percent(4) ? 0 : 1 + dice_.Below(5); rows > 0; --rows) {
      text += "(";
      for (const char letter : letters) {
        text += " " + (dice_.Percent(22) ? "UNDEF" : Constant(SortOf(letter)));
      }
      text += " ) ";
    }
    scope.merge(letters);
    return text + "} ";
  }

  // Replaces each capital after a '%' in one of `shapes`. V, K and O share one variable's sort.
  std::string Fill(const std::vector<std::string_view>& shapes, int depth, const Letters& scope) {
    const std::string shape = dice_.Pick(shapes);
    const char letter = KnownLetter(scope);
    const Sort sort = dice_.Percent(94) ? SortOf(letter) : Sort::kAny;
    std::string text;
    for (size_t i = 0; i < shape.size(); ++i) {
      text += shape[i] == '%' ? Part(shape[++i], depth, scope, letter, sort) : shape.substr(i, 1);
    }
    return text;
  }

  std::string Part(char code, int depth, const Letters& scope, char letter, Sort sort) {
    switch (code) {
      case 'V':
        return Name(letter);
      case 'K':
        return Constant(sort);
      case 'O':
        return Name(KnownLetter(scope, sort));
      case 'X':
        return Name(KnownLetter(scope, Sort::kNumber));
      case 'I':
        return dice_.Pick({"0", "1", "2", "2", "4", "0.5"});
      case 'R':
        if (sort == Sort::kNode && dice_.Percent(85)) return dice_.Pick({"=", "!="});
        return dice_.Pick({"=", "=", "!=", "<", "<=", ">", ">="});
      case 'D':
        return dice_.Percent(30) ? "DISTINCT " : "";
      case 'N':
        return Fill({"%X", "%X", "%I", "(%X + %I)", "(%X - %X)", "(%X * %I)", "(%X / %I)", "(-%X)",
                     "(%X + %X)", "(%I / %X)"},
                    depth, scope);
      case 'C':
        return Condition(depth - 1, scope);
      default: {
        Letters inner;
        return Group(depth - 1, inner);
      }
    }
  }

  std::string Condition(int depth, const Letters& scope) {
    if (depth >= 0 && dice_.Percent(45)) {
      return Fill({"(%C && %C)", "(%C || %C)", "(%C || %C || %C)", "(!%C)", "EXISTS %G",
                   "NOT EXISTS %G", "EXISTS %G", "NOT EXISTS %G"},
                  depth, scope);
    }
    return Fill({"(%V %R %K)",
                 "(%V %R %K)",
                 "(%V %R %K)",
                 "(%K %R %V)",
                 "(%V %R %O)",
                 "(%V %R %O)",
                 "(%V = %O)",
                 "(%V >= %K && %V < %K)",
                 "(%V > %K && %V <= %K)",
                 "(%V = %K || %V = %K)",
                 "(%N %R %N)",
                 "BOUND(%V)",
                 "(!BOUND(%V))",
                 "sameTerm(%V, %K)",
                 "sameTerm(%V, %O)",
                 "(%V IN (%K, %K, %K))",
                 "(%V NOT IN (%K, %O))",
                 "(%V IN ())",
                 "isIRI(%V)",
                 "isBlank(%V)",
                 "isLiteral(%V)",
                 "isNumeric(%V)",
                 "(LANG(%V) = 'en')",
                 "(STR(%V) %R STR(%K))",
                 "(%V)",
                 "(%K %R %K)"},
                depth, scope);
  }

  std::string Value(int depth, const Letters& scope) {
    return Fill({"%N", "%N", "%N", "%V", "%V", "%K", "%C", "COALESCE(%V, %K)", "COALESCE(%V, %O)",
                 "IF(%C, %V, %K)", "STR(%V)"},
                depth, scope);
  }

  std::string Aggregate(const Letters& scope) {
    return Fill(
        {"COUNT(*)", "COUNT(*)", "COUNT(%D*)", "COUNT(%D%V)", "COUNT(%D%V)", "SUM(%D%X)", "SUM(%N)",
         "AVG(%D%X)", "MIN(%V)", "MAX(%V)", "MAX(%N)", "SAMPLE(%V)", "SUM(IF(%C, 1, 0))",
         "(COUNT(%V) + COUNT(*))", "STRLEN(GROUP_CONCAT(%DSTR(%V); SEPARATOR = ', '))"},
        1, scope);
  }

  // A pattern with a filter on its object alone, which invites a lookup by value or by range.
  std::string FilteredTriple(Letters& scope) {
    const auto sort = static_cast<Sort>(1 + dice_.Below(4));
    const char subject = KnownLetter(recent_, Sort::kNode);
    const char object = Letter(sort);
    scope.insert({subject, object});
    recent_.insert({subject, object});
    const std::string triple = Name(subject) + " " + data_.Predicate(sort) + " " + Name(object);
    return triple + " FILTER(" + Condition(-1, {object}) + ") ";
  }

  std::string Element(int depth, Letters& scope) {
    if (depth < 0) return Triple(scope);
    const size_t least = tangled_ ? 25 : 0;
    const size_t draw = least + dice_.Below((depth == 0 ? 50 : 100) - least);
    if (draw < 30) return Triple(scope);
    if (draw < 40) return "FILTER(" + Condition(depth, dice_.Percent(80) ? scope : recent_) + ") ";
    if (draw < 45) return Values(scope);
    if (draw < 50) {
      const std::string value = Value(depth, scope);
      const std::string target = NewVariable(AnySort(), scope);
      return target.empty() ? "" : "BIND(" + value + " AS " + target + ") ";
    }
    if (draw < 66) return "OPTIONAL " + Group(depth - 1, scope);
    if (draw < 73) {
      Letters inner;
      return "MINUS " + Group(depth - 1, inner);
    }
    if (draw < 85) {
      std::string text = Group(depth - 1, scope);
      for (size_t chance = 70; dice_.Percent(chance); chance = 20) {
        text += "UNION " + Group(depth - 1, scope);
      }
      return text;
    }
    if (draw < 92) return "{ " + Select(depth - 1, scope, "", /*is_subquery=*/true) + "} ";
    const char letter = dice_.Percent(85) ? 'g' : Letter(Sort::kNode);
    const std::string name = dice_.Percent(40) ? GraphName() : Name(*scope.insert(letter).first);
    return "GRAPH " + name + " " + Group(depth - 1, scope);
  }

  std::string Group(int depth, Letters& outer) {
    Letters scope;
    std::string text = "{ ";
    if (dice_.Percent(tangled_ ? 60 : 80)) {
      text += !tangled_ && dice_.Percent(30) ? FilteredTriple(scope) : Triple(scope);
    }
    for (size_t count = dice_.Below(3) + (scope.empty() && dice_.Percent(90) ? 1 : 0); count > 0;
         --count) {
      text += Element(depth, scope);
    }
    outer.merge(scope);
    return text + "} ";
  }

  // Writes the list to select into `items`, and returns the clauses that follow the pattern.
  std::string Grouping(Letters& scope, Letters& selected, std::string& items) {
    const Letters matched = scope;
    std::string keys;
    while (dice_.Percent(keys.empty() ? 75 : 25)) {
      if (dice_.Percent(85)) {
        const char letter = *scope.insert(KnownLetter(matched)).first;
        keys += Name(letter) + " ";
        if (dice_.Percent(85) && selected.insert(letter).second) items += Name(letter) + " ";
      } else {
        keys += Fill({"(%N + 1) ", "(!%C) ", "STR(%V) ", "COALESCE(%V, %K) "}, 0, matched);
      }
    }
    do {
      const std::string aggregate = Aggregate(matched);
      char letter = Letter(Sort::kNumber);
      for (char spare = 'h'; !scope.insert(letter).second;) letter = spare++;
      selected.insert(letter);
      items += "(" + aggregate + " AS " + Name(letter) + ") ";
    } while (dice_.Percent(35) && selected.size() < 5);
    std::string clauses = keys.empty() ? "" : "GROUP BY " + keys;
    if (dice_.Percent(20)) {
      clauses += "HAVING(" + Aggregate(matched);
      clauses += Fill({" > %I) ", " <= %I) "}, 0, matched);
    }
    return clauses;
  }

  std::string Projection(const Letters& scope, Letters& selected) {
    if (dice_.Percent(45)) {
      selected = scope;
      return "* ";
    }
    do {
      selected.insert(KnownLetter(scope));
    } while (dice_.Percent(55));
    std::string items;
    for (const char letter : selected) items += Name(letter) + " ";
    const char letter = Letter(AnySort());
    if (dice_.Percent(25) && !scope.contains(letter) && selected.insert(letter).second) {
      items += "(" + Value(1, scope) + " AS " + Name(letter) + ") ";
    }
    return items;
  }

  // A subquery that is cut is sorted by all that it selects, or its rows would be anyone's choice.
  std::string OrderAndSlice(const Letters& scope, const Letters& selected, bool is_subquery) {
    const bool is_cut = dice_.Percent(22);
    std::string keys;
    while (dice_.Percent(!keys.empty() ? 35 : is_cut ? 75 : 15)) {
      keys += Fill({"%V ", "%V ", "DESC(%V) ", "DESC(%V) ", "ASC(%N) ", "DESC(%C) "}, 0, scope);
    }
    if (is_cut && is_subquery) {
      for (const char letter : selected) keys += Name(letter) + " ";
    }
    std::string text = keys.empty() ? "" : "ORDER BY " + keys;
    if (is_cut && dice_.Percent(90)) {
      text += "LIMIT " + dice_.Pick({"0", "1", "1", "2", "3", "5", "10", "1025"}) + " ";
    }
    if (is_cut && dice_.Percent(35))
      text += "OFFSET " + dice_.Pick({"1", "1", "2", "7", "1024"}) + " ";
    return text;
  }

  std::string Select(int depth, Letters& outer, const std::string& dataset, bool is_subquery) {
    Letters scope;
    std::string body = Group(depth, scope);
    Letters selected;
    std::string items;
    std::string values;
    if (dice_.Percent(25)) {
      body += Grouping(scope, selected, items);
      body += OrderAndSlice(selected, selected, is_subquery);
    } else {
      if (dice_.Percent(6)) values = Values(scope);
      items = Projection(scope, selected);
      body += OrderAndSlice(scope, selected, is_subquery);
    }
    outer.merge(selected);
    return (dice_.Percent(25) ? "SELECT DISTINCT " : "SELECT ") + items + dataset + body + values;
  }

  Dice& dice_;
  RandomData& data_;
  // Whether the query has few triple patterns and only four variables, so that its operators
  // often share variables that some of them leave unbound.
  bool tangled_;
  // The variables of all triple patterns so far.
  Letters recent_;
};

}  // namespace

std::string RandomQuery(Dice& dice, RandomData& data) { return QueryWriter(dice, data).Write(); }

}  // namespace tercet::test
