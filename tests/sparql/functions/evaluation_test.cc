// Expressions, sort keys and aggregates on whole batches.
#include <random>

#include "sparql/functions/accumulator.h"
#include "sparql/functions/expression_rig.h"
#include "sparql/functions/sort_key.h"

namespace tercet::test {
namespace {

using RigRows = ExpressionRig::Rows;
using AggregateKind = sparql::Aggregate::Kind;
using testing::ElementsAre;

// A term that is usually inline, and one of the same value that never is.
std::array<Term, 2> RandomTwins(std::mt19937_64& random) {
  const std::string sign = random() % 2 == 0 ? "-" : "";
  const std::string digits =
      std::to_string(random() % 3 == 0 ? random() % 4 : random() >> (4 + random() % 60));
  const std::string day = "2020-01-0" + std::to_string(1 + (random() % 3));
  switch (random() % 8) {
    case 0: {
      const std::string time =
          day + "T00:00:0" + std::to_string(random() % 2) + (random() % 2 == 0 ? ".5" : "");
      return {XsdTerm(time + "Z", "dateTime"), XsdTerm(time + "+00:00", "dateTime")};
    }
    case 1:
      return {Term::Boolean(sign.empty()), XsdTerm(sign.empty() ? "1" : "0", "boolean")};
    case 2:
    case 3:
    case 4:
      return {XsdTerm(sign + digits, "integer"), XsdTerm(sign + "0" + digits, "integer")};
    default: {
      const std::string text = std::to_string(random() % 3) + "." +
                               std::string(random() % 4 == 0 ? random() % 24 : 0, '0') + digits;
      return {XsdTerm(sign + text, "decimal"), XsdTerm(sign + "0" + text, "decimal")};
    }
  }
}

Term RandomTermOfAnyKind(std::mt19937_64& random) {
  static const std::vector<Term> kOthers = [] {
    std::vector<Term> terms = {Term::Blank("b")};
    for (const char* text :
         {"error", ":a", ":b", "''", "'a'", "'b'", "'a'@en", "'a'^^:t", "'a'^^xsd:integer", "1e0",
          "0.1e0", "0.1", "'0.1'^^xsd:float", "'NaN'^^xsd:double", "'2020-01-02'^^xsd:date",
          "'2020-01-02Z'^^xsd:date", "'2020-01-02T00:00:00'^^xsd:dateTime"}) {
      terms.push_back(ExpressionRig::Constant(text));
    }
    return terms;
  }();
  return random() % 2 == 0 ? kOthers[random() % kOthers.size()] : RandomTwins(random)[random() % 2];
}

RigRows RandomRigRows(uint64_t seed) {
  std::mt19937_64 random(seed);
  RigRows rows(sparql::kBatchRows);
  for (auto& row : rows) row = {RandomTermOfAnyKind(random), RandomTermOfAnyKind(random)};
  return rows;
}

TEST(Evaluation, InlineAndStoredSpellingsAgree) {
  std::mt19937_64 random(1);
  RigRows inline_rows;
  RigRows stored_rows;
  RigRows mixed_rows;
  for (size_t row = 0; row < sparql::kBatchRows; ++row) {
    const std::array<Term, 2> a = RandomTwins(random);
    const std::array<Term, 2> b = RandomTwins(random);
    inline_rows.push_back({a[0], b[0]});
    stored_rows.push_back({a[1], b[1]});
    mixed_rows.push_back({a[row % 2], b[1 - (row % 2)]});
  }
  ExpressionRig rig;
  for (const char* text :
       {"?a = ?b", "?a != ?b", "?a < ?b", "?a >= ?b", "?a <= 1.5", "2 > ?a", "?a + ?b", "?a - ?b",
        "?a * ?b", "?a / ?b", "-?a", "!?a", "ROUND(?a)", "?a IN (1, true, ?b)", "SECONDS(?a)",
        "xsd:string(?a)", "?a * 1e0", "?a > '2020-01-02T00:00:00Z'^^xsd:dateTime"}) {
    SCOPED_TRACE(text);
    ASSERT_OK_AND_ASSIGN(const auto expected, rig.Evaluate(text, stored_rows));
    EXPECT_EQ(rig.Evaluate(text, inline_rows).value(), expected);
    EXPECT_EQ(rig.Evaluate(text, mixed_rows).value(), expected);
  }
}

TEST(Evaluation, BatchesFiltersAndConstantsAgree) {
  const RigRows rows = RandomRigRows(2);
  ExpressionRig rig;
  for (const std::string text :
       {"?a = 'a'", "?a != 'a'", ":a = ?a", "?a = 1", "?a != 1", "?a = 'a'^^:t", "?a IN (:a, :b)",
        "?a NOT IN ('a', 'a'@en)", "?a < ?b", "?a = ?b", "?a && ?b", "!(?a && ?b)", "?a || ?b",
        "!(?a = 'a' || ?b > 0) && isLiteral(?b)", "sameTerm(?a, 1e0)", "sameTerm(STR(?a), ?b)",
        "IF(?a, ?b > 0, COALESCE(?b + 1, ?a) = 1)", "isBlank(?a) || isIRI(?b)"}) {
    SCOPED_TRACE(text);
    ASSERT_OK_AND_ASSIGN(const std::vector<Term> values, rig.Evaluate(text, rows));
    std::vector<uint32_t> true_rows;
    for (uint32_t row = 0; row < rows.size(); ++row) {
      if (values[row] == Term::Boolean(true)) true_rows.push_back(row);
      if (row >= 200 || rows[row][0].empty() || rows[row][0].is_blank()) continue;
      // With the term written in place of ?a, no shortcut on its ID applies.
      std::string written = text;
      for (size_t at = 0; (at = written.find("?a")) != std::string::npos;) {
        written.replace(at, 2, rows[row][0].ToString());
      }
      EXPECT_THAT(rig.Evaluate(written, {rows[row]}).value(), ElementsAre(values[row])) << written;
    }
    EXPECT_EQ(rig.Select(text, rows).value(), true_rows);
  }
}

TEST(Evaluation, DecodesOnlyWhatItNeedsAndOnce) {
  const RigRows rows = {{Term::Integer(1), Term::Literal("x")},
                        {XsdTerm("02", "integer"), Term::Literal("y")},
                        {Term::Iri("http://example.org/a"), Term::Literal("y")},
                        {Term::Literal("z"), Term()}};
  const std::pair<const char*, size_t> cases[] = {
      {"?a > 0 && ?a + 1 < 9", 1},
      {"BOUND(?a) && isLiteral(?a) && ?a != :a && ?a NOT IN (:a, :b) && sameTerm(?a, 'z')", 0},
      {"?b = 'y'", 0},
      {"STRLEN(?b) = 1 && CONTAINS(?b, UCASE(?b))", 2},
      {"!isIRI(?a) || STRLEN(?b) = 1", 1},
  };
  for (const auto& [text, decoded] : cases) {
    ExpressionRig rig;
    ASSERT_OK(rig.Select(text, rows));
    EXPECT_EQ(rig.dictionary().decoded, decoded) << text;
  }
  ExpressionRig rig;
  ASSERT_OK(rig.Evaluate("CONCAT(UCASE(?b), 'c')", rows));
  EXPECT_EQ(rig.dictionary().lookups, 1);
  EXPECT_EQ(rig.context().terms().List().size(), 2);
}

TEST(Evaluation, NamedBlankNodesBelongToOneSolution) {
  ExpressionRig rig;
  sparql::Batch& batch = rig.BatchOf({{Term::Integer(1), Term()}, {Term::Integer(1), Term()}});
  ASSERT_OK_AND_ASSIGN(const auto first, rig.Ids("BNODE('x')", batch));
  EXPECT_NE(first[0], first[1]);
  // A later batch of equal rows holds other solutions.
  ASSERT_OK_AND_ASSIGN(const auto second, rig.Ids("BNODE('x')", batch));
  EXPECT_NE(second[0], first[0]);
  std::ranges::copy(second, batch.columns[1].ids);
  EXPECT_EQ(rig.Ids("BNODE('x')", batch).value(), second);
  EXPECT_TRUE(sparql::IsVolatile(ExpressionRig::Parse("1 + STRLEN(STRUUID())").value()));
  EXPECT_FALSE(sparql::IsVolatile(ExpressionRig::Parse("YEAR(NOW())").value()));
}

TEST(Evaluation, RepeatsWideClassesInAnyText) {
  const std::string letters(254, 'a');
  const Term pattern = Term::Literal("^\\w{1,255}$");
  RigRows rows;
  for (const char* end : {"a", "é", "aa", "éé", "-", "—"})
    rows.push_back({Term::Literal(letters + end), pattern});
  EXPECT_THAT(ExpressionRig().Select("REGEX(?a, ?b)", rows).value(), ElementsAre(0, 1));
}

TEST(Evaluation, FailsOnAValidPatternThatItCannotMatch) {
  std::string classes;
  for (int i = 0; i < 1001; ++i) classes += "[a]";
  const std::pair<std::string, const char*> cases[] = {
      {"a{1001}", "over 1,000 times"},
      {"a{1,99999999999999999999}", "over 1,000 times"},
      {"(a{100}){100}", "over 1,000 times"},
      {"\\w{1000}\\w{1000}", "once compiled"},
      {std::string(101, '(') + std::string(101, ')'), "nests over 100 deep"},
      {classes, "over 1000 classes"},
      {std::string(70'000, 'a'), "over 64 KiB"},
  };
  const auto select = [](const std::string& pattern) {
    return ExpressionRig().Select("REGEX(?a, ?b)", {{Term::Literal("é"), Term::Literal(pattern)}});
  };
  for (const auto& [pattern, message] : cases)
    EXPECT_ERROR(select(pattern), kResourceExhausted, message);
  EXPECT_ERROR(select("(a)\\1"), kUnimplemented, "back-references are not supported");
}

TEST(Evaluation, ObeysLimits) {
  const Term mebibyte = Term::Literal(std::string(base::kMiB, 'a'));
  const RigRows large = {{mebibyte, Term::Literal(std::string(100, 'a'))}};
  EXPECT_ERROR(ExpressionRig().Evaluate("REPLACE(?b, 'a', ?a)", large), kResourceExhausted,
               "over 64 MiB");
  EXPECT_THAT(ExpressionRig(16 * base::kMiB)
                  .Evaluate("STRLEN(CONCAT(?a, ?a))", RigRows(20, large[0]))
                  .value(),
              testing::Each(Term::Integer(2 * base::kMiB)));
  EXPECT_ERROR(ExpressionRig(16 * base::kMiB).Evaluate("REPLACE(SUBSTR(?b, 70), 'a', ?a)", large),
               kResourceExhausted, "an expression needs more memory");
  EXPECT_ERROR(ExpressionRig().Evaluate("REGEX(CONCAT(?a, 'é'), '\\\\w{9}')", large),
               kResourceExhausted, "too complex");
  EXPECT_THAT(ExpressionRig().Evaluate("REGEX(?a, '^(a+)+b')", large).value(),
              ElementsAre(Term::Boolean(false)));
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_ERROR(
      ExpressionRig(base::kMiB * 64, {.stop = stop.get_token()}).Evaluate("MD5(?a)", large),
      kCancelled, "cancelled");
  const Term longest = XsdTerm(std::string(4096, '9'), "integer");
  EXPECT_THAT(ExpressionRig()
                  .Evaluate("?a + ?b", {{longest, Term::Integer(0)}, {longest, Term::Integer(1)}})
                  .value(),
              ElementsAre(longest, Term()));
}

std::string SortKeyOf(ExpressionRig& rig, const Term& term) {
  const TermId id = rig.IdOf(term);
  sparql::SortKeys keys;
  EXPECT_OK(keys.Make({&id, 1}, rig.context()));
  return std::string(keys[0]);
}

TEST(SortKeyOrder, FollowsTheOperators) {
  ExpressionRig rig;
  for (uint64_t seed = 3; seed < 7; ++seed) {
    const RigRows rows = RandomRigRows(seed);
    ASSERT_OK_AND_ASSIGN(const auto less, rig.Evaluate("?a < ?b", rows));
    // Promotion makes some unequal numbers equal, so only other pairs must have equal keys.
    ASSERT_OK_AND_ASSIGN(
        const auto equal,
        rig.Evaluate(
            "?a = ?b && (!isNumeric(?a) || DATATYPE(?a + ?b) IN (xsd:integer, xsd:decimal))",
            rows));
    for (size_t row = 0; row < rows.size(); ++row) {
      SCOPED_TRACE(rows[row][0].ToString() + " " + rows[row][1].ToString());
      const std::string a = SortKeyOf(rig, rows[row][0]);
      const std::string b = SortKeyOf(rig, rows[row][1]);
      EXPECT_TRUE(less[row] != Term::Boolean(true) || a < b);
      EXPECT_TRUE(equal[row] != Term::Boolean(true) || a == b);
      EXPECT_TRUE(a == b || !a.starts_with(b));
    }
  }
}

TEST(SortKeyOrder, IsExactAndTotal) {
  const std::string huge(400, '9');
  // The terms of one group have equal keys.
  const std::vector<std::vector<std::string>> groups = {
      {"error"},
      {":a"},
      {":ab"},
      {"'NaN'^^xsd:double", "'NaN'^^xsd:float"},
      {"'-INF'^^xsd:float"},
      {"-1" + huge},
      {"-" + huge},
      {"-9007199254740993.5"},
      {"-9007199254740993"},
      {"-9007199254740992", "-9007199254740992e0"},
      {"-0.1e0"},
      {"-0.1"},
      {"0", "-0.0", "-0e0"},
      {"0." + std::string(400, '0') + "1"},
      {"0.1", "0.10", "+0.1"},
      {"0.10000000000000000001"},
      {"0.1e0", "0.1000000000000000055511151231257827021181583404541015625"},
      {"'0.1'^^xsd:float"},
      {"1", "1.0", "01", "1e0", "'1'^^xsd:byte"},
      {"9007199254740993", "9007199254740993.0"},
      {huge},
      {"'INF'^^xsd:double"},
      {"'-13798000000-01-01T00:00:00Z'^^xsd:dateTime"},
      {"'0001-01-01T00:00:00Z'^^xsd:dateTime"},
      {"'1969-12-31T23:59:59.9999Z'^^xsd:dateTime"},
      {"'1970-01-01T00:00:00Z'^^xsd:dateTime", "'1970-01-01T01:00:00+01:00'^^xsd:dateTime"},
      {"'1970-01-01T00:00:00.0001Z'^^xsd:dateTime"},
      {"'9999-01-01T00:00:00Z'^^xsd:dateTime"},
      {"'0001-01-01'^^xsd:date"},
      {"'2000-01-01'^^xsd:date"},
      {"false", "'0'^^xsd:boolean"},
      {"true"},
      {"''"},
      {"'a'"},
      {"'a'@de"},
      {"'a'@en"},
      {"'a\\u0000'"},
      {"'a\\u0001'"},
      {"'a\\u0002'"},
      {"'é'"},
      {"'a'^^:t"},
      {"'a'^^xsd:integer"}};
  ExpressionRig rig;
  std::string previous;
  for (const std::vector<std::string>& group : groups) {
    const std::string key = SortKeyOf(rig, ExpressionRig::Constant(group[0]));
    EXPECT_LT(previous, key) << group[0];
    for (const std::string& text : group) {
      EXPECT_EQ(SortKeyOf(rig, ExpressionRig::Constant(text)), key) << text;
    }
    previous = key;
  }
  EXPECT_LT(SortKeyOf(rig, Term()), SortKeyOf(rig, Term::Blank("z")));
  EXPECT_LT(SortKeyOf(rig, Term::Blank("z")), SortKeyOf(rig, Term::Iri("a:a")));
}

// Aggregates the terms as the second of two groups, in batches of `batch_size`.
absl::StatusOr<Term> AggregateTerms(ExpressionRig& rig, AggregateKind kind,
                                    const std::vector<Term>& terms, size_t batch_size) {
  const auto accumulator =
      sparql::Accumulator::Create({.kind = kind, .separator = "|"}, rig.context());
  accumulator->Grow(2);
  for (size_t at = 0; at < terms.size();) {
    std::vector<TermId> ids;
    while (at < terms.size() && ids.size() < batch_size) ids.push_back(rig.IdOf(terms[at++]));
    RETURN_IF_ERROR(accumulator->Add(std::vector<uint32_t>(ids.size(), 1), ids));
  }
  TermId result;
  RETURN_IF_ERROR(accumulator->Finish(1, {&result, 1}));
  return rig.TermOf(result);
}

TEST(Accumulators, GiveTheSpecifiedResults) {
  using enum AggregateKind;
  struct Case {
    AggregateKind kind;
    std::vector<const char*> values;
    const char* expected;
  };
  const Case cases[] = {
      {kCount, {"1", "error", ":a"}, "2"},
      {kSum, {}, "0"},
      {kSum, {"1", "02", "1.50", "0.5"}, "5.0"},
      {kSum, {"1", "'1'^^xsd:float"}, "'2.0E0'^^xsd:float"},
      {kSum, {"0.5", "1e0", "'1'^^xsd:float"}, "2.5E0"},
      {kSum, {"1", "'1'"}, "error"},
      {kSum, {"1", "error"}, "error"},
      {kSum, {"'x'^^xsd:integer"}, "error"},
      {kAvg, {}, "0"},
      {kAvg, {"1", "2"}, "1.5"},
      {kAvg, {"1", "2e0"}, "1.5E0"},
      {kMin, {}, "error"},
      {kMin, {"3", "02", "2.5"}, "02"},
      {kMin, {"02", "3", "-1"}, "-1"},
      {kMin, {"error", "1", "error", "0"}, "0"},
      {kMin, {"'b'", "error", "'a'"}, "'a'"},
      {kMin, {"error"}, "error"},
      {kMax, {"error", "1", "2.50", "2e0"}, "2.50"},
      {kMax, {":a", "'b'", "1", "'a'"}, "'b'"},
      {kSample, {"error", "01", "2"}, "01"},
      {kGroupConcat, {}, "''"},
      {kGroupConcat, {"''", "'a'@en", "01", ":a"}, "'|a|01|http://example.org/a'"},
      {kGroupConcat, {"'a'", "error"}, "error"},
  };
  ExpressionRig rig;
  for (const Case& c : cases) {
    SCOPED_TRACE(testing::PrintToString(c.values));
    std::vector<Term> terms;
    terms.reserve(c.values.size());
    for (const char* value : c.values) terms.push_back(ExpressionRig::Constant(value));
    for (const size_t batch_size : {1, 100}) {
      EXPECT_EQ(AggregateTerms(rig, c.kind, terms, batch_size).value(),
                ExpressionRig::Constant(c.expected));
    }
  }
}

TEST(Accumulators, AgreeWithAdditionAndSortKeys) {
  std::mt19937_64 random(7);
  ExpressionRig rig;
  // At this scale, a few hundred of the largest inline integers overflow 128 bits.
  std::vector<Term> terms(400, Term::Integer(source::kGreatestInlineInteger));
  terms[0] = XsdTerm("0.000000000000000001", "decimal");
  while (terms.size() < 700) {
    const Term term = RandomTwins(random)[random() % 2];
    if (term.AsDouble()) terms.push_back(term);
  }
  Term sum = Term::Integer(0);
  std::set<std::string> keys;
  for (const Term& term : terms) {
    sum = rig.Evaluate("?a + ?b", {{sum, term}}).value()[0];
    keys.insert(SortKeyOf(rig, term));
  }
  EXPECT_EQ(AggregateTerms(rig, AggregateKind::kSum, terms, 64).value(), sum);
  EXPECT_EQ(SortKeyOf(rig, AggregateTerms(rig, AggregateKind::kMin, terms, 64).value()),
            *keys.begin());
  EXPECT_EQ(SortKeyOf(rig, AggregateTerms(rig, AggregateKind::kMax, terms, 64).value()),
            *keys.rbegin());
}

TEST(Accumulators, TellLongTermsApartByTheirEnds) {
  std::vector<Term> terms;
  for (const char* end : {"b", "d", "a", "c"})
    terms.push_back(Term::Literal(std::string(5000, 'x') + end));
  ExpressionRig rig;
  for (const size_t batch_size : {1, 4}) {
    EXPECT_EQ(AggregateTerms(rig, AggregateKind::kMin, terms, batch_size).value(), terms[2]);
    EXPECT_EQ(AggregateTerms(rig, AggregateKind::kMax, terms, batch_size).value(), terms[1]);
  }
}

TEST(Accumulators, GroupConcatObeysLimits) {
  const std::vector<Term> terms(64, Term::Literal(std::string(base::kMiB, 'a')));
  ExpressionRig rig;
  EXPECT_ERROR(AggregateTerms(rig, AggregateKind::kGroupConcat, terms, 8), kResourceExhausted,
               "over 64 MiB");
  ExpressionRig small(4 * base::kMiB);
  EXPECT_ERROR(AggregateTerms(small, AggregateKind::kGroupConcat, terms, 8), kResourceExhausted,
               "GROUP_CONCAT needs more memory");
}

}  // namespace
}  // namespace tercet::test
