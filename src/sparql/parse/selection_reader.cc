// The clauses around WHERE.
#include <algorithm>
#include <charconv>
#include <limits>
#include <utility>

#include "sparql/parse/query_reader.h"

namespace tercet::sparql {

void QueryReader::ReadSelectClause(Selection& selection) {
  constexpr std::string_view kRemedy = "select an expression as in (COUNT(*) AS ?name)";
  if (tokens_.Accept("DISTINCT")) {
    selection.duplicates = GraphPattern::Kind::kDistinct;
  } else if (tokens_.Accept("REDUCED")) {
    selection.duplicates = GraphPattern::Kind::kReduced;
  }
  if (tokens_.kind() == TokenKind::kStar) {
    selection.star = tokens_.position();
    tokens_.Next();
    return;
  }
  aggregating_ = &selection;
  while (tokens_.kind() == TokenKind::kVariable || tokens_.kind() == TokenKind::kOpenRound) {
    Selection::Item& item = selection.items.emplace_back();
    if (tokens_.kind() == TokenKind::kOpenRound) {
      tokens_.Open(TokenKind::kOpenRound, "'('");
      item.expression = ReadExpression();
      if (!tokens_.Accept("AS")) tokens_.Unexpected("AS", kRemedy);
    }
    item.position = tokens_.position();
    item.variable = scope_.Read();
    if (item.expression) tokens_.Close(TokenKind::kCloseRound, "')'");
  }
  aggregating_ = nullptr;
  if (tokens_.kind() == TokenKind::kComma) {
    tokens_.Unexpected("a variable", "part the selected variables with spaces");
  } else if (AtConstraint()) {
    tokens_.Unexpected("a variable or '('", kRemedy);
  } else if (selection.items.empty()) {
    tokens_.Unexpected("a variable, '(' or '*'");
  }
}

std::optional<Dataset> QueryReader::ReadDataset(std::string_view keyword) {
  if (!tokens_.At(keyword)) return std::nullopt;
  Dataset dataset;
  while (tokens_.Accept(keyword)) {
    std::vector<Term>& graphs =
        tokens_.Accept("NAMED") ? dataset.named_graphs : dataset.default_graphs;
    graphs.push_back(tokens_.ReadIri("the IRI of a graph"));
  }
  return dataset;
}

PatternTree QueryReader::ReadSubquery() {
  scope_.EnterSubquery();
  Selection selection = {.mark = scope_.Mark()};
  ReadSelectClause(selection);
  tokens_.Accept("WHERE");
  selection.where = ReadGroup();
  ReadModifiers(selection);
  PatternTree subquery = Translate(selection, context_);
  scope_.LeaveSubquery(selection.projection);
  return subquery;
}

void QueryReader::ReadModifiers(Selection& selection) {
  if (tokens_.Accept("GROUP")) {
    tokens_.Expect("BY");
    do {
      ReadGroupKey(selection);
    } while (tokens_.kind() == TokenKind::kVariable || AtConstraint());
  }
  aggregating_ = &selection;
  if (tokens_.Accept("HAVING")) {
    do {
      build_.Conjoin(selection.having, ReadConstraint());
    } while (AtConstraint());
  }
  if (tokens_.Accept("ORDER")) {
    tokens_.Expect("BY");
    do {
      ReadOrderCondition(selection);
    } while (tokens_.kind() == TokenKind::kVariable || tokens_.At("ASC") || tokens_.At("DESC") ||
             AtConstraint());
  }
  aggregating_ = nullptr;
  ReadSlice(selection);
  if (tokens_.Accept("VALUES")) selection.values = ReadValues();
}

void QueryReader::ReadGroupKey(Selection& selection) {
  ExpressionTree expression;
  std::optional<Variable> key;
  if (tokens_.kind() == TokenKind::kOpenRound) {
    tokens_.Open(TokenKind::kOpenRound, "'('");
    expression = ReadExpression();
    if (tokens_.Accept("AS")) key = ReadNewVariable(selection.mark);
    tokens_.Close(TokenKind::kCloseRound, "AS or ')'");
  } else {
    expression = tokens_.kind() == TokenKind::kVariable ? ReadPrimary() : ReadConstraint();
  }
  if (!key && expression.root.kind == Expression::Kind::kVariable) {
    key = expression.root.variable;
  } else {
    if (!key) key = scope_.AddHidden();
    build_.Extend(selection.where, *key, std::move(expression));
  }
  if (std::ranges::find(selection.keys, *key) == selection.keys.end()) {
    selection.keys.push_back(*key);
  }
}

void QueryReader::ReadOrderCondition(Selection& selection) {
  const bool descending = tokens_.Accept("DESC");
  ExpressionTree expression;
  if (descending || tokens_.Accept("ASC")) {
    if (tokens_.kind() != TokenKind::kOpenRound) {
      tokens_.Unexpected("'('", "give a direction as in ORDER BY DESC(?name)");
    }
    expression = ReadBracketed();
  } else {
    expression = tokens_.kind() == TokenKind::kVariable ? ReadPrimary() : ReadConstraint();
  }
  selection.order_depth = std::max(selection.order_depth, expression.depth);
  selection.order.push_back({std::move(expression.root), descending});
}

void QueryReader::ReadSlice(Selection& selection) {
  if (tokens_.Accept("LIMIT")) selection.limit = ReadCount();
  if (tokens_.Accept("OFFSET")) selection.offset = ReadCount();
  if (!selection.limit && tokens_.Accept("LIMIT")) selection.limit = ReadCount();
}

uint64_t QueryReader::ReadCount() {
  const std::string_view digits = tokens_.token().source;
  if (tokens_.kind() != TokenKind::kInteger || digits[0] == '+' || digits[0] == '-') {
    tokens_.Unexpected("a whole number without a sign");
    return 0;
  }
  // A larger number leaves this one, which no result reaches and which can be added to another.
  int64_t count = std::numeric_limits<int64_t>::max();
  std::from_chars(digits.data(), digits.data() + digits.size(), count);
  tokens_.Next();
  return count;
}

}  // namespace tercet::sparql
