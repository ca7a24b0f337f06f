// N-Triples and N-Quads.
#pragma once

#include <absl/status/status.h>

#include "formats/reader.h"
#include "formats/sink.h"
#include "tercet/rdf_io.h"

namespace tercet::formats {

// Parses whole lines of `document`, and overwrites them as it goes.
absl::Status ParseLines(LineChunk& chunk, const Document& document, const ParseOptions& options,
                        Sink& sink);

}  // namespace tercet::formats
