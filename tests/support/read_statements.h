// Reads a whole document into memory.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "tercet/rdf_io.h"

namespace tercet::test {

// The statements in the document's order, with any repeats.
inline absl::StatusOr<std::vector<Statement>> ReadStatements(const Document& document) {
  std::vector<Statement> statements;
  const auto keep = [&](const Statement& statement) {
    statements.push_back(statement);
    return absl::OkStatus();
  };
  if (absl::Status status = ReadRdf(document, {keep}); !status.ok()) return status;
  return statements;
}

}  // namespace tercet::test
