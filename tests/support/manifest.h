// The manifests that list the tests of a W3C suite.
#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tercet/rdf_io.h"

#define TERCET_MF "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
#define TERCET_QT "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"

namespace tercet::test {

class Manifest {
 public:
  static absl::StatusOr<Manifest> Read(const std::filesystem::path& path);

  // The tests, in the manifest's order. A test that is described but not listed is withdrawn.
  std::vector<Term> Entries() const;

  const std::vector<Term>& Objects(const Term& subject, std::string_view predicate) const;
  // The first object, or an empty term.
  Term Object(const Term& subject, std::string_view predicate) const;
  // The items of the RDF list that starts at `head`.
  std::vector<Term> Items(Term head) const;
  // What follows the '#' in the IRI of a test's type, such as "TestTurtleEval".
  std::string TypeName(const Term& entry) const;

  // The file for an IRI in the manifest's folder or below it. Empty for any other IRI.
  std::filesystem::path PathOf(const Term& iri) const;
  // That file, with the base IRI that the suite's expected results assume.
  Document DocumentOf(const Term& iri) const;

 private:
  std::filesystem::path folder_;
  std::string folder_iri_;
  Term root_;
  std::map<std::pair<Term, Term>, std::vector<Term>> objects_;
};

}  // namespace tercet::test
