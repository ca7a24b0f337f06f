// Terms and statements in N-Triples and N-Quads syntax.
#pragma once

#include <string>
#include <string_view>

#include "rdf/term_view.h"

namespace tercet::rdf {

// Writes <iri>. Characters that would end or break it are escaped, so it stays one token.
void AppendIriRef(std::string_view iri, std::string& out);
// Writes "text", with the escapes of canonical N-Triples.
void AppendQuoted(std::string_view text, std::string& out);
// Labels and language tags have no escapes, so check those of a user's term first (CheckTerm).
void AppendTerm(TermView term, std::string& out);
// Ends with " ." and no line end.
void AppendStatement(const StatementView& statement, std::string& out);

// A short form of the term for an error message.
std::string Describe(TermView term);

}  // namespace tercet::rdf
