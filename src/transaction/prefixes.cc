#include "transaction/prefixes.h"

#include "base/status.h"
#include "rdf/characters.h"
#include "rdf/validation.h"

namespace tercet::transaction {

absl::Status SetPrefix(std::string_view name, std::string_view iri, bool nfc, Prefixes& prefixes) {
  if (name.size() > kMostPrefixBytes || iri.size() > kMostPrefixBytes) {
    return base::InvalidArgument("a prefix's name and IRI may each have {} bytes",
                                 kMostPrefixBytes);
  }
  if (!rdf::IsPrefixName(name)) {
    return base::InvalidArgument(
        "\"{}\" is not a prefix name; start with a letter and leave out the colon",
        base::Excerpt(name));
  }
  if (prefixes.size() >= kMostPrefixes && !prefixes.contains(name)) {
    return base::InvalidArgument("a store remembers at most {} prefixes", kMostPrefixes);
  }
  const Term term = Term::Iri(iri);
  std::string scratch;
  ASSIGN_OR_RETURN(const rdf::Normalised stored,
                   rdf::TermRules{nfc, kMostPrefixBytes}.Admit(term, scratch));
  prefixes[std::string(name)] = stored.term.value();
  return absl::OkStatus();
}

void OfferPrefix(std::string_view name, std::string_view iri, bool nfc, Prefixes& prefixes) {
  if (!prefixes.contains(name)) SetPrefix(name, iri, nfc, prefixes).IgnoreError();
}

}  // namespace tercet::transaction
