// What a term must be to enter a store, and the two ways in which a store changes one.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <string>

#include "rdf/term_view.h"

namespace tercet::rdf {

// Checks that every syntax can write the term and read it back: valid UTF-8, absolute IRIs without
// forbidden characters, and well-formed labels and language tags.
absl::Status CheckTerm(TermView term);
// Checks the length of the value and of the language tag or datatype.
absl::Status CheckTermSize(TermView term, uint64_t max_bytes);
// Checks that each term is of a kind that RDF allows in its position.
absl::Status CheckPositions(const StatementView& statement);
absl::Status CheckGraphName(TermView name);

struct Normalised {
  // The original if nothing changed; otherwise a view of the scratch string.
  TermView term;
  // Whether NFC changed it. Lowering a language tag does not count.
  bool text_changed = false;
};

// Lowers a language tag and, with `to_nfc`, normalises the text of an IRI or a literal. Text that
// is not UTF-8 stays as it is.
Normalised Normalise(TermView term, bool to_nfc, std::string& scratch);

// The rules of one write to one store.
struct TermRules {
  bool to_nfc = true;
  uint64_t max_bytes = 0;
  // Whether terms have passed CheckTerm already, as those from a parser have.
  bool checked = false;

  // Checks a term and returns the form in which it is stored.
  absl::StatusOr<Normalised> Admit(TermView term, std::string& scratch) const;
};

}  // namespace tercet::rdf
