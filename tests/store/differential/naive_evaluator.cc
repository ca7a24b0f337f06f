#include "store/differential/naive_evaluator.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace tercet::test::naive {
namespace {

using sparql::Aggregate;
using sparql::Expression;
using sparql::Function;
using sparql::GraphPattern;
using sparql::TermOrVariable;
using sparql::Variable;

bool AreCompatible(const Row& a, const Row& b) {
  return std::ranges::equal(
      a.values, b.values, [](Value x, Value y) { return x == nullptr || y == nullptr || x == y; });
}

Row Merge(const Row& a, const Row& b) {
  Row merged = {a.values};
  for (size_t i = 0; i < b.values.size(); ++i) {
    if (b.values[i] != nullptr) merged.values[i] = b.values[i];
  }
  return merged;
}

Row Restrict(const Row& row, const std::vector<Variable>& variables) {
  Row restricted = {std::vector<Value>(row.values.size()), row.rank};
  for (const Variable variable : variables) restricted.values[variable] = row.values[variable];
  return restricted;
}

Rows WithoutDuplicates(Rows rows) {
  std::set<std::vector<Value>> seen;
  Rows distinct;
  for (Row& row : rows) {
    if (seen.insert(row.values).second) distinct.push_back(std::move(row));
  }
  return distinct;
}

Answer Cut(Rows rows, const GraphPattern& slice) {
  const size_t begin = std::min(slice.offset, rows.size());
  const size_t end = std::min(begin + slice.limit.value_or(rows.size()), rows.size());
  return {std::move(rows), begin, end};
}

// Throws if a cut before `position` parts rows that differ and could change places.
void RequireCleanCut(const Rows& rows, size_t position) {
  if (position == 0 || position == rows.size()) return;
  if (rows[position - 1].rank != rows[position].rank) return;
  for (const Row& row : rows) {
    if (row.rank == rows[position].rank && row.values != rows[position].values) {
      throw NoVerdict{"a subquery's LIMIT or OFFSET cuts through a tie"};
    }
  }
}

// Finds the rows that are compatible with a given one. It sorts them by a variable that all bind,
// if there is one, only so that large joins end in time.
class Partners {
 public:
  Partners(const Rows& rows, const Row& example, Budget& budget) : budget_(budget) {
    for (Variable i = 0; i < example.values.size() && !key_; ++i) {
      const auto binds = [i](const Row& row) { return row.values[i] != nullptr; };
      if (binds(example) && std::ranges::all_of(rows, binds)) key_ = i;
    }
    for (const Row& row : rows) {
      by_key_[nullptr].push_back(&row);
      if (key_) by_key_[row.values[*key_]].push_back(&row);
    }
    budget_.Spend(rows.size());
  }

  std::vector<const Row*> Of(const Row& row) {
    std::vector<const Row*> partners = by_key_[key_ ? row.values[*key_] : nullptr];
    budget_.Spend(1 + partners.size());
    std::erase_if(partners, [&](const Row* other) { return !AreCompatible(row, *other); });
    return partners;
  }

 private:
  Budget& budget_;
  std::optional<Variable> key_;
  std::map<Value, std::vector<const Row*>> by_key_;
};

// What a pattern is evaluated in.
struct Setting {
  const Graph& graph;
  // Inside EXISTS, the solution that is being tested. Every leaf is joined with it.
  const Row& outer;
};

class Evaluator {
 public:
  Evaluator(const sparql::Query& query, Values& values, std::map<Value, const Graph*> named_graphs)
      : query_(query),
        values_(values),
        named_graphs_(std::move(named_graphs)),
        nothing_{std::vector<Value>(query.variables.size())} {}

  Answer Run(const Graph& graph) {
    const GraphPattern& top = query_.pattern;
    Answer answer = Cut(
        Sequence(top.kind == GraphPattern::Kind::kSlice ? top.children[0] : top, {graph, nothing_}),
        top);
    for (Row& row : answer.rows) {
      const std::vector<Value> all = std::exchange(row.values, {});
      for (const Variable variable : query_.Projection()) row.values.push_back(all[variable]);
    }
    return answer;
  }

 private:
  // The solution modifiers, which keep an order.
  Rows Sequence(const GraphPattern& pattern, const Setting& setting) {
    const GraphPattern& child = pattern.children[0];
    if (pattern.kind == GraphPattern::Kind::kDistinct) {
      return WithoutDuplicates(Sequence(child, setting));
    }
    if (pattern.kind == GraphPattern::Kind::kSlice) {
      const auto [rows, begin, end] = Cut(Sequence(child, setting), pattern);
      if (begin == end) return {};
      RequireCleanCut(rows, begin);
      RequireCleanCut(rows, end);
      return {rows.data() + begin, rows.data() + end};
    }
    Rows rows =
        child.kind == GraphPattern::Kind::kOrder ? Sort(child, setting) : Solve(child, setting);
    for (Row& row : rows) row = Restrict(row, pattern.variables);
    return rows;
  }

  Rows Sort(const GraphPattern& pattern, const Setting& setting) {
    using KeyedRow = std::pair<std::vector<Value>, Row>;
    std::vector<KeyedRow> keyed;
    for (const Row& row : Solve(pattern.children[0], setting)) {
      std::vector<Value>& keys = keyed.emplace_back(std::vector<Value>(), row).first;
      for (const sparql::OrderCondition& condition : pattern.order) {
        keys.push_back(Compute(condition.expression, row, setting.graph));
      }
    }
    const auto comes_before = [&](const KeyedRow& a, const KeyedRow& b) {
      for (size_t i = 0; i < pattern.order.size(); ++i) {
        const std::weak_ordering order = Order(a.first[i], b.first[i]);
        if (order != 0) return (order < 0) != pattern.order[i].descending;
      }
      return false;
    };
    std::ranges::stable_sort(keyed, comes_before);
    Rows rows;
    for (size_t i = 0; i < keyed.size(); ++i) {
      const bool ties = i > 0 && !comes_before(keyed[i - 1], keyed[i]);
      rows.push_back({keyed[i].second.values, ties ? rows.back().rank : i});
    }
    return rows;
  }

  Rows Solve(const GraphPattern& pattern, const Setting& setting) {
    using enum GraphPattern::Kind;
    Rows rows;
    switch (pattern.kind) {
      case kBasic:
        rows = {setting.outer};
        for (const sparql::TriplePattern& triple : pattern.triples) {
          rows = Match(rows, triple, setting.graph);
        }
        return rows;
      case kJoin:
        rows = {setting.outer};
        for (const GraphPattern& child : pattern.children) rows = Join(rows, Solve(child, setting));
        return rows;
      case kUnion:
        for (const GraphPattern& child : pattern.children) {
          for (Row& row : Solve(child, setting)) rows.push_back(std::move(row));
        }
        return rows;
      case kLeftJoin:
      case kMinus:
        return LeftJoinOrMinus(pattern, setting);
      case kFilter:
        rows = Solve(pattern.children[0], setting);
        std::erase_if(rows, [&](const Row& row) { return !Passes(pattern, row, setting.graph); });
        return rows;
      case kExtend:
        return Extend(pattern, setting);
      case kGraph:
        for (const auto& [name, graph] : named_graphs_) {
          Row naming = nothing_;
          if (!Bind(pattern.name, name, naming)) continue;
          const Rows inside = Solve(pattern.children[0], {*graph, setting.outer});
          for (Row& row : Join({naming}, inside)) rows.push_back(std::move(row));
        }
        return rows;
      case kGroup:
        return Join({setting.outer}, Group(pattern, setting));
      default:
        return Join({setting.outer}, SolveAlone(pattern, setting));
    }
  }

  // Paths, VALUES and subqueries. A subquery sees what the outer solution has for its projection.
  const Rows& SolveAlone(const GraphPattern& pattern, const Setting& setting) {
    const Graph& graph = setting.graph;
    const GraphPattern* projection = &pattern;
    while (projection->kind != GraphPattern::Kind::kProject && !projection->children.empty()) {
      projection = projection->children.data();
    }
    const Row seen =
        projection->children.empty() ? nothing_ : Restrict(setting.outer, projection->variables);
    const auto [place, is_new] = solved_.try_emplace({&pattern, &graph, seen.values});
    Rows& rows = place->second;
    if (!is_new) return rows;
    if (pattern.kind == GraphPattern::Kind::kPath) {
      const PathWalk walk = {graph, budget_};
      for (const auto [from, to] : walk.Pairs(Lookup(pattern.subject, nothing_), pattern.path,
                                              Lookup(pattern.object, nothing_))) {
        Row row = nothing_;
        if (Bind(pattern.subject, from, row) && Bind(pattern.object, to, row)) rows.push_back(row);
      }
    } else if (pattern.kind == GraphPattern::Kind::kValues) {
      for (const std::vector<Term>& terms : pattern.rows) {
        Row& row = rows.emplace_back(nothing_);
        for (size_t i = 0; i < terms.size(); ++i) {
          row.values[pattern.variables[i]] = values_.Of(terms[i]);
        }
      }
    } else {
      rows = Sequence(pattern, {graph, seen});
    }
    return rows;
  }

  Value Lookup(const TermOrVariable& item, const Row& row) {
    const Term* term = std::get_if<Term>(&item);
    return term != nullptr ? values_.Of(*term) : row.values[std::get<Variable>(item)];
  }

  // Returns false if `item` is something else already.
  bool Bind(const TermOrVariable& item, Value value, Row& row) {
    if (const Value known = Lookup(item, row)) return known == value;
    row.values[std::get<Variable>(item)] = value;
    return true;
  }

  Rows Match(const Rows& rows, const sparql::TriplePattern& pattern, const Graph& graph) {
    Rows matches;
    for (const Row& row : rows) {
      const std::vector<Triple>& triples =
          graph.Candidates({Lookup(pattern.subject, row), Lookup(pattern.predicate, row),
                            Lookup(pattern.object, row)});
      budget_.Spend(1 + triples.size());
      Row match;
      for (const Triple& triple : triples) {
        match = row;
        if (Bind(pattern.predicate, triple[1], match) && Bind(pattern.subject, triple[0], match) &&
            Bind(pattern.object, triple[2], match)) {
          matches.push_back(match);
        }
      }
    }
    return matches;
  }

  Rows Join(const Rows& left, const Rows& right) {
    if (left.empty()) return {};
    Partners partners(right, left[0], budget_);
    Rows rows;
    for (const Row& row : left) {
      for (const Row* other : partners.Of(row)) rows.push_back(Merge(row, *other));
    }
    return rows;
  }

  Rows LeftJoinOrMinus(const GraphPattern& pattern, const Setting& setting) {
    const Rows left = Solve(pattern.children[0], setting);
    const Rows right = Solve(pattern.children[1], setting);
    if (left.empty()) return {};
    Partners partners(right, left[0], budget_);
    Rows rows;
    for (const Row& row : left) {
      if (pattern.kind == GraphPattern::Kind::kMinus) {
        if (!IsSubtracted(row, partners.Of(row), setting.outer)) rows.push_back(row);
        continue;
      }
      const size_t before = rows.size();
      for (const Row* other : partners.Of(row)) {
        Row merged = Merge(row, *other);
        if (Passes(pattern, merged, setting.graph)) rows.push_back(std::move(merged));
      }
      if (rows.size() == before) rows.push_back(row);
    }
    return rows;
  }

  bool IsSubtracted(const Row& row, const std::vector<const Row*>& partners,
                    const Row& outer) const {
    for (const Row* other : partners) {
      for (size_t i = 0; i < row.values.size(); ++i) {
        if (row.values[i] && other->values[i] && !outer.values[i]) return true;
      }
    }
    if (!partners.empty() && outer.values != nothing_.values) {
      throw NoVerdict{"the sides of a MINUS share only variables from outside an EXISTS"};
    }
    return false;
  }

  Rows Extend(const GraphPattern& pattern, const Setting& setting) {
    Rows rows = Solve(pattern.children[0], setting);
    for (Row& row : rows) {
      Value& value = row.values[pattern.variables[0]];
      if (value != nullptr) throw NoVerdict{"a BIND assigns a variable from outside an EXISTS"};
      value = Compute(*pattern.expression, row, setting.graph);
    }
    return rows;
  }

  Rows Group(const GraphPattern& pattern, const Setting& setting) {
    std::map<std::vector<Value>, Rows> groups;
    if (pattern.variables.empty()) groups[nothing_.values];
    for (const Row& row : Solve(pattern.children[0], setting)) {
      groups[Restrict(row, pattern.variables).values].push_back(row);
    }
    Rows rows;
    for (const auto& [keys, members] : groups) {
      Row& row = rows.emplace_back(Row{keys});
      for (const Aggregate& aggregate : pattern.aggregates) {
        row.values[aggregate.result] = Summarise(aggregate, members, setting.graph);
      }
    }
    return rows;
  }

  Value Summarise(const Aggregate& aggregate, const Rows& members, const Graph& graph) {
    std::vector<Variable> named;
    for (Variable i = 0; i < query_.variables.size(); ++i) {
      if (!query_.variables[i].empty()) named.push_back(i);
    }
    Rows arguments;
    for (const Row& row : members) {
      arguments.push_back(aggregate.argument ? Row{{Compute(*aggregate.argument, row, graph)}}
                                             : Restrict(row, named));
    }
    if (aggregate.distinct) arguments = WithoutDuplicates(std::move(arguments));
    if (!aggregate.argument) return values_.Integer(arguments.size());
    std::vector<Value> list;
    for (const Row& argument : arguments) list.push_back(argument.values[0]);
    return ApplySetFunction(aggregate, std::move(list));
  }

  Value ApplySetFunction(const Aggregate& aggregate, std::vector<Value> list) {
    using enum Aggregate::Kind;
    if (aggregate.kind != kSum && aggregate.kind != kAvg && aggregate.kind != kGroupConcat) {
      std::erase(list, nullptr);
    }
    if (aggregate.kind == kCount) return values_.Integer(list.size());
    if (aggregate.kind == kSum || aggregate.kind == kAvg) {
      Value sum = values_.Integer(0);
      for (const Value value : list) sum = values_.Calculate(Function::kAdd, sum, value);
      if (aggregate.kind == kSum || list.empty()) return sum;
      return values_.Calculate(Function::kDivide, sum, values_.Integer(list.size()));
    }
    if (aggregate.kind == kGroupConcat) {
      // The order is free, so the queries ask only for the length.
      std::string text;
      for (size_t i = 0; i < list.size(); ++i) {
        if (list[i] == nullptr) return nullptr;
        text.append(i == 0 ? "" : aggregate.separator).append(list[i]->term.value());
      }
      return values_.Of(Term::Literal(text));
    }
    if (list.empty()) return nullptr;
    const auto [least, greatest] =
        std::ranges::minmax(list, [](Value a, Value b) { return Order(a, b) < 0; });
    const Value chosen = aggregate.kind == kMax ? greatest : least;
    for (const Value value : list) {
      if (value != chosen && (aggregate.kind == kSample || Order(value, chosen) == 0)) {
        throw NoVerdict{"MIN, MAX or SAMPLE has a choice"};
      }
    }
    return chosen;
  }

  bool Passes(const GraphPattern& pattern, const Row& row, const Graph& graph) {
    return !pattern.expression ||
           EffectiveBoolean(Compute(*pattern.expression, row, graph)).value_or(false);
  }

  Value Compute(const Expression& expression, const Row& row, const Graph& graph) {
    budget_.Spend(1);
    switch (expression.kind) {
      case Expression::Kind::kConstant:
        return values_.Of(expression.term);
      case Expression::Kind::kVariable:
        return row.values[expression.variable];
      case Expression::Kind::kExists:
        return values_.Of(!Solve(*expression.pattern, {graph, row}).empty());
      default:
        break;
    }
    std::vector<Value> arguments;
    arguments.reserve(expression.arguments.size());
    for (const Expression& each : expression.arguments) {
      arguments.push_back(Compute(each, row, graph));
    }
    return Call(expression.function, arguments);
  }

  // `decisive` is the operand that settles the result despite errors: true for ||, false for &&.
  Value Connect(const std::vector<Value>& operands, bool decisive) {
    bool has_error = false;
    for (const Value operand : operands) {
      const std::optional<bool> truth = EffectiveBoolean(operand);
      if (truth == decisive) return values_.Of(decisive);
      has_error |= !truth;
    }
    return has_error ? nullptr : values_.Of(!decisive);
  }

  Value Call(Function function, const std::vector<Value>& arguments) {
    using enum Function;
    const Value first = arguments[0];
    if (function == kOr || function == kAnd) return Connect(arguments, function == kOr);
    if (function >= kEqual && function <= kGreaterOrEqual) {
      return values_.Of(Compare(function, first, arguments[1]));
    }
    if (function >= kAdd && function <= kDivide) {
      return values_.Calculate(function, first, arguments[1]);
    }
    const std::optional<bool> truth = EffectiveBoolean(first);
    switch (function) {
      case kIn: {
        std::vector<Value> tests;
        for (size_t i = 1; i < arguments.size(); ++i) {
          tests.push_back(values_.Of(Compare(kEqual, first, arguments[i])));
        }
        return Connect(tests, true);
      }
      case kBound:
        return values_.Of(first != nullptr);
      case kCoalesce:
        return first != nullptr ? first : arguments[1];
      case kNot:
        return truth ? values_.Of(!*truth) : nullptr;
      case kIf:
        return truth ? arguments[*truth ? 1 : 2] : nullptr;
      default:
        return std::ranges::count(arguments, nullptr) > 0 ? nullptr
                                                          : CallStrict(function, arguments);
    }
  }

  Value CallStrict(Function function, const std::vector<Value>& arguments) {
    const Meaning& first = *arguments[0];
    switch (function) {
      case Function::kUnaryMinus:
        return values_.Calculate(Function::kMultiply, &first, values_.Of(Term::Integer(-1)));
      case Function::kSameTerm:
        return values_.Of(&first == arguments[1]);
      case Function::kIsIri:
        return values_.Of(first.term.is_iri());
      case Function::kIsBlank:
        return values_.Of(first.term.is_blank());
      case Function::kIsLiteral:
        return values_.Of(first.term.is_literal());
      case Function::kIsNumeric:
        return values_.Of(first.kind == Meaning::Kind::kNumber);
      case Function::kStr:
        return first.term.is_blank() ? nullptr : values_.Of(Term::Literal(first.term.value()));
      case Function::kLang:
        return first.term.is_literal() ? values_.Of(Term::Literal(first.term.language())) : nullptr;
      case Function::kStrLen:
        return first.kind == Meaning::Kind::kString ? values_.Integer(first.term.value().size())
                                                    : nullptr;
      default:
        throw std::logic_error("the random queries do not use this function");
    }
  }

  const sparql::Query& query_;
  Values& values_;
  std::map<Value, const Graph*> named_graphs_;
  const Row nothing_;
  Budget budget_;
  std::map<std::tuple<const GraphPattern*, const Graph*, std::vector<Value>>, Rows> solved_;
};

}  // namespace

Answer Evaluate(const sparql::Query& query, const Graph& default_graph,
                std::map<Value, const Graph*> named_graphs, Values& values) {
  return Evaluator(query, values, std::move(named_graphs)).Run(default_graph);
}

}  // namespace tercet::test::naive
