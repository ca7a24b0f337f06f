// The writer of RDF/XML.
#pragma once

#include <memory>

#include "formats/output.h"
#include "formats/writer.h"

namespace tercet::formats {

// It uses the prefixes that come before the first statement and that XML allows. It refuses a
// character that XML forbids, and a predicate that cannot be the name of a property element.
std::unique_ptr<Writer> NewRdfXmlWriter(Output output);

}  // namespace tercet::formats
