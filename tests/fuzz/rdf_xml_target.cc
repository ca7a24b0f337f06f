// RDF/XML.
#include "fuzz/syntax.h"
#include "fuzz/target.h"

namespace tercet::fuzz::rdf_xml {
namespace {

void Run(std::string_view input) { ExamineSyntax(input, Format::kRdfXml); }

}  // namespace

const Target kTarget = {"rdf_xml", Run};

}  // namespace tercet::fuzz::rdf_xml
