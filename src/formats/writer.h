// Writes statements in any format and compression.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <memory>

#include "formats/sink.h"
#include "tercet/rdf_io.h"

namespace tercet::formats {

class BlankLookup;

// A sink that writes what it is given, trusting it to keep the contract of Sink. A statement that
// the format cannot hold is InvalidArgument and leaves the output as it was. Statements that follow
// each other with the same graph, subject and predicate are grouped where the format can.
class Writer : public Sink {
 public:
  // With `blanks`, Turtle and TriG nest blank nodes and write lists. The writer must then be given
  // all statements of each graph that it is given any of, and `blanks` must outlive it.
  static absl::StatusOr<std::unique_ptr<Writer>> Create(FileType type, WriteFunction output,
                                                        BlankLookup* blanks = nullptr);

  // Ends the document. Without this call the output is incomplete.
  virtual absl::Status Finish() = 0;
};

// The error for a statement of the named graph `graph` in a format without graphs.
absl::Status RefuseNamedGraph(Format format, rdf::TermView graph);

}  // namespace tercet::formats
