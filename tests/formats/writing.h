// Helpers for the tests of the writers.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <string_view>
#include <vector>

#include "tercet/rdf_io.h"

namespace tercet::test {

struct Dataset {
  std::vector<Statement> statements;
  Prefixes prefixes = {};
};

absl::StatusOr<Dataset> ReadDataset(const Document& document, const ReadOptions& options = {});
// Reads TriG in which ":" stands for http://e/, and "rdf:" and "xsd:" have their usual meanings.
// Only ":" is among the prefixes of the result.
absl::StatusOr<Dataset> DatasetFromTriG(std::string_view text);

// Writes through RdfWriter, in the order given.
absl::StatusOr<std::string> WriteDataset(const Dataset& dataset, FileType type);
// Writes in sorted order and with a BlankLookup, as a dump does.
absl::StatusOr<std::string> WriteNested(const Dataset& dataset, Format format);

}  // namespace tercet::test
