// Evaluates the text of an expression on rows of terms.
#pragma once

#include <string>
#include <vector>

#include "rdf/vocabulary.h"
#include "sparql/functions/evaluator.h"
#include "sparql/parse/parser.h"
#include "support/memory_source.h"
#include "support/testing.h"

namespace tercet::test {

// Counts what is asked of a dictionary.
class CountingTerms final : public source::TermTable {
 public:
  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override {
    ++lookups;
    return stored.FindStored(terms, ids);
  }
  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override {
    decoded += ids.size();
    return stored.DecodeStored(ids, terms);
  }

  MemoryTerms stored;
  mutable size_t lookups = 0;
  mutable size_t decoded = 0;
};

inline Term XsdTerm(std::string_view text, std::string_view type) {
  return Term::Literal(text, std::string(rdf::kXsd).append(type));
}

class ExpressionRig {
 public:
  // The terms of ?a and ?b. An empty one is unbound.
  using Rows = std::vector<std::array<Term, 2>>;

  explicit ExpressionRig(uint64_t memory_bytes = 1024 * base::kMiB, sparql::Limits limits = {})
      : context_({.terms = terms_, .nfc = false}, NewScratch(memory_bytes), std::move(limits),
                 "http://example.org/base/") {}

  sparql::Context& context() { return context_; }
  const CountingTerms& dictionary() const { return *terms_; }
  TermId IdOf(const Term& term) { return terms_->stored.Add(term); }
  Term TermOf(TermId id) {
    source::TermList terms;
    EXPECT_OK(context_.terms().Decode({&id, 1}, terms));
    return terms[0].ToTerm();
  }

  // ?a is the variable 0, and ?b is 1.
  static absl::StatusOr<sparql::Expression> Parse(std::string_view text) {
    ASSIGN_OR_RETURN(
        const sparql::Query query,
        sparql::ParseQuery("PREFIX xsd: <" TERCET_XSD "> PREFIX : <http://example.org/> "
                           "SELECT * { ?a :p ?b FILTER(" +
                               std::string(text) + ") }",
                           {}));
    sparql::Expression expression = query.pattern.children.at(0).expression.value();
    Renumber(expression, query.variables);
    return expression;
  }

  // It lasts until the next call.
  sparql::Batch& BatchOf(const Rows& rows) {
    for (size_t row = 0; row < rows.size(); ++row) {
      for (size_t column = 0; column < 2; ++column)
        buffer_.column(column)[row] = IdOf(rows[row][column]);
    }
    return *buffer_.View(rows.size());
  }

  absl::StatusOr<std::vector<TermId>> Ids(std::string_view text, const sparql::Batch& batch) {
    ASSIGN_OR_RETURN(const sparql::Expression expression, Parse(text));
    ASSIGN_OR_RETURN(const auto evaluator, sparql::Evaluator::Create(expression, context_));
    std::vector<TermId> ids(batch.size);
    RETURN_IF_ERROR(evaluator->Evaluate(batch, ids.data()));
    return ids;
  }

  // An error is an empty term.
  absl::StatusOr<std::vector<Term>> Evaluate(std::string_view text, const Rows& rows = Rows(1)) {
    ASSIGN_OR_RETURN(const std::vector<TermId> ids, Ids(text, BatchOf(rows)));
    std::vector<Term> terms;
    terms.reserve(ids.size());
    for (const TermId id : ids) terms.push_back(TermOf(id));
    return terms;
  }

  absl::StatusOr<std::vector<uint32_t>> Select(std::string_view text, const Rows& rows) {
    const sparql::Batch& batch = BatchOf(rows);
    ASSIGN_OR_RETURN(const sparql::Expression expression, Parse(text));
    ASSIGN_OR_RETURN(const auto evaluator, sparql::Evaluator::Create(expression, context_));
    std::vector<uint32_t> selected;
    RETURN_IF_ERROR(evaluator->Select(batch, selected));
    return selected;
  }

  // The term that a constant in SPARQL's syntax names. "error" names the empty one.
  static Term Constant(std::string_view text) {
    return text == "error" ? Term() : Parse(text).value().term;
  }

 private:
  static void Renumber(sparql::Expression& expression, const std::vector<std::string>& names) {
    if (expression.kind == sparql::Expression::Kind::kVariable) {
      expression.variable = names[expression.variable].at(0) - 'a';
    }
    for (sparql::Expression& argument : expression.arguments) Renumber(argument, names);
  }

  std::shared_ptr<CountingTerms> terms_ = std::make_shared<CountingTerms>();
  sparql::Context context_;
  sparql::BatchBuffer buffer_{std::vector<sparql::Variable>{0, 1}};
};

}  // namespace tercet::test
