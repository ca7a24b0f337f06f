// Turtle and TriG.
#pragma once

#include <absl/status/status.h>

#include "formats/input.h"
#include "formats/reader.h"
#include "formats/sink.h"
#include "tercet/rdf_io.h"

namespace tercet::formats {

// Parses `input` as TriG if that is the document's format, and otherwise as Turtle.
//
// A lenient parse drops just the statements that a bad term is part of. After an error of grammar
// it keeps what it has delivered. It goes on at the subject's next ';' unless a new statement may
// have begun, and otherwise after the next '.', or at the next unindented line that could start a
// statement.
absl::Status ParseTurtle(Input& input, const Document& document, const ParseOptions& options,
                         Sink& sink);

}  // namespace tercet::formats
