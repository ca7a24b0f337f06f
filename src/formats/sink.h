// Where parsers deliver what they read.
#pragma once

#include <absl/status/status.h>

#include <string_view>

#include "rdf/term_view.h"

namespace tercet::formats {

// The views last for the call only. Terms are as written (language tags keep their case), pass
// rdf::CheckTerm and are in their right positions. Blank nodes have labels that are valid and
// distinct within the document.
//
// InvalidArgument from a sink refuses that one item: the parser adds its place to the message and
// treats it like a syntax error, so a lenient parser skips it. Other errors end the parse as they
// are.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual absl::Status Add(const rdf::StatementView& statement) = 0;
  virtual absl::Status AddPrefix(std::string_view /*name*/, std::string_view /*iri*/) {
    return absl::OkStatus();
  }
  // A graph that the document names apart from any statement, as a TriG block does. May repeat.
  virtual absl::Status AddGraph(rdf::TermView /*name*/) { return absl::OkStatus(); }
};

}  // namespace tercet::formats
