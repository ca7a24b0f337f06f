// Terms in the short forms of Turtle.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "rdf/term_view.h"
#include "tercet/term.h"

namespace tercet::formats {

// The datatype that Turtle gives to `text` without quotes, or kNone if that is not a number.
rdf::TermCode CodeOfBareNumber(std::string_view text);
// Whether the literal's lexical form, without quotes, reads back as the same term.
bool CanBeBare(rdf::TermView literal);

// Uses a prefixed name, a bare number or a long string wherever it reads back as the same term.
class TurtleSpeller {
 public:
  bool HasPrefix(std::string_view name, std::string_view iri) const;
  // Replaces any earlier meaning of `name`.
  void SetPrefix(std::string_view name, std::string_view iri);

  void Append(rdf::TermView term, std::string& out) const;

 private:
  void AppendIri(std::string_view iri, std::string& out) const;

  Prefixes iris_by_name_;
  std::map<std::string, std::string, std::less<>> names_by_iri_;
};

}  // namespace tercet::formats
