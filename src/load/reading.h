// The first phase of a load: input becomes spilled batches.
#pragma once

#include <span>
#include <vector>

#include "load/batch.h"

namespace tercet::load {

struct Input {
  std::vector<SpilledBatch> batches;
  // The store's prefixes, and those of the documents.
  Prefixes prefixes;
};

// Workers take a document each, and share those that split into lines.
absl::StatusOr<Input> ReadDocuments(Job& job, std::span<const Document> documents);
// Blank nodes keep their labels.
absl::StatusOr<Input> ReadStatements(Job& job, std::span<const Statement> statements);

}  // namespace tercet::load
