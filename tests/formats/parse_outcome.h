// Parses text, however it arrives, into a form that is easy to compare.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "base/status.h"
#include "rdf/validation.h"
#include "support/testing.h"
#include "tercet/rdf_io.h"

namespace tercet::test {

struct ParseOutcome {
  std::vector<std::string> statements;
  std::vector<std::string> skipped;
  absl::Status status;
};

// A document called "doc". Each read delivers at most `read_size()` bytes.
inline Document TrickledDocument(const std::string& text, Format format,
                                 const std::function<size_t()>& read_size) {
  Document document;
  document.name = "doc";
  document.format = format;
  document.open = [=] {
    return ReadFunction([=, at = size_t{0}](std::span<char> buffer) mutable {
      const size_t size = text.copy(buffer.data(), std::min(buffer.size(), read_size()), at);
      at += size;
      return size;
    });
  };
  return document;
}

inline Document WholeDocument(const std::string& text, Format format) {
  return TrickledDocument(text, format, [] { return std::string::npos; });
}

// Also checks that each statement is one that a parser may deliver.
inline ParseOutcome OutcomeOf(const Document& document, bool lenient = false) {
  ParseOutcome outcome;
  const auto add = [&](const Statement& statement) {
    EXPECT_OK(rdf::CheckPositions(rdf::StatementView::Of(statement)));
    for (const Term* term :
         {&statement.subject, &statement.predicate, &statement.object, &statement.graph}) {
      if (term->empty()) continue;
      EXPECT_OK(rdf::CheckTerm(*term));
    }
    outcome.statements.push_back(statement.ToString());
    return absl::OkStatus();
  };
  const auto skip = [&](const absl::Status& error) {
    outcome.skipped.emplace_back(base::Message(error));
  };
  outcome.status = ReadRdf(document, {.on_statement = add}, {lenient, skip});
  return outcome;
}

}  // namespace tercet::test
