// The answer to a SELECT or ASK, in memory: reading it from each syntax, and comparing two.
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tercet/query.h"

namespace tercet::test {

struct Answer {
  // Only the variables that are bound.
  using Row = std::map<std::string, Term>;

  std::optional<bool> boolean;
  std::set<std::string> variables;
  std::vector<Row> rows;
};

// These throw if their input is wrong, which fails the test.

Answer CollectAnswer(Results results);
// For kJson, kXml, kTsv and kCsv. CSV has no types, so each cell is a string or a blank node.
Answer ParseAnswer(ResultFormat format, const std::string& text);
// For the result sets that older tests describe in RDF.
Answer AnswerFromGraph(const std::vector<Statement>& graph);

struct AnswerRules {
  bool ordered = false;
  // As under REDUCED: a row may come less often than expected, but must come.
  bool lax_cardinality = false;
  // Numbers need the same datatype and value, but not the same spelling.
  bool numbers_by_value = false;
};

// Compares terms exactly, except for the case of language tags and the labels of blank nodes.
testing::AssertionResult SameAnswer(Answer actual, Answer expected, const AnswerRules& rules);
testing::AssertionResult SameStatements(std::vector<Statement> actual,
                                        std::vector<Statement> expected, const AnswerRules& rules);

}  // namespace tercet::test
