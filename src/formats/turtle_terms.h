// Turns the tokens of Turtle and TriG into terms, under the prefixes and base in force.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/status/status.h>

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "base/hash.h"
#include "formats/lexer.h"
#include "rdf/term_view.h"

namespace tercet::formats {

// A term, or the reason why what was written is none. A bad term spoils only the statements that
// it is part of, so a lenient parser can keep those around them.
struct TurtleTerm {
  std::string encoded;
  absl::Status fault;

  rdf::TermView view() const { return rdf::TermView(encoded); }
};

// Each Read function replaces `term` and moves past it. It returns false, at the token that does
// not fit, if no such term is there.
class TurtleTermReader {
 public:
  // `lexer` must outlive the reader. `base` is absolute or empty.
  TurtleTermReader(Lexer& lexer, std::string base) : lexer_(lexer), base_(std::move(base)) {}

  // An IRI in angle brackets, or a prefixed name.
  bool ReadIri(TurtleTerm& term);
  // An IRI, or "a".
  bool ReadPredicate(TurtleTerm& term);
  // An IRI or a labelled blank node.
  bool ReadResource(TurtleTerm& term);
  // A resource or a literal.
  bool ReadObject(TurtleTerm& term);

  // A blank node unlike any other in the document.
  void MakeBlank(TurtleTerm& term);

  // A bad IRI leaves the base or prefix undefined: the one before would give wrong terms. `iri`
  // becomes bad if the prefixes have no room for it.
  void SetBase(const TurtleTerm& iri);
  void SetPrefix(const std::string& name, TurtleTerm& iri);

 private:
  struct NameHash {
    using is_transparent = void;  // NOLINT(readability-identifier-naming)
    size_t operator()(std::string_view name) const { return base::Hash(name); }
  };

  void EncodeIriToken(TurtleTerm& term);
  void ExpandPrefixedName(TurtleTerm& term);
  bool ReadLiteralSuffix(TurtleTerm& term);

  Lexer& lexer_;
  std::string base_;
  absl::flat_hash_map<std::string, std::string, NameHash, std::equal_to<>> prefixes_;
  size_t prefix_bytes_ = 0;
  uint64_t blank_count_ = 0;
  TurtleTerm datatype_;
  std::string scratch_;
};

}  // namespace tercet::formats
