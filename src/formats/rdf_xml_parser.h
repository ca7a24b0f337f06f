// The RDF/XML parser.
#pragma once

#include <absl/status/status.h>

#include <cstddef>

#include "formats/input.h"
#include "formats/reader.h"
#include "formats/sink.h"
#include "tercet/rdf_io.h"

namespace tercet::formats {

// To bound memory, only this many rdf:ID values are remembered for finding repeats.
inline constexpr size_t kMaxRememberedRdfIds = 900'000;

// Streams `input` to `sink`, within the limits of XmlReader. The namespaces of the outermost
// element are delivered as prefixes.
//
// A lenient parse skips a statement with a bad term, skips an element that breaks the grammar
// together with its content, and lets an rdf:ID repeat. Bad XML ends any parse.
absl::Status ParseRdfXml(Input& input, const Document& document, const ParseOptions& options,
                         Sink& sink);

}  // namespace tercet::formats
