#include <tercet/tercet.h>
#include <unistd.h>

#include <iostream>

// Each call returns an absl::StatusOr, whose value() throws if the call failed.
void Demonstrate(const std::filesystem::path& folder) {
  using tercet::Term;
  tercet::Store store = tercet::Store::Open(folder).value();
  const char* turtle = "@prefix : <http://example.org/> . :Moon :orbits :Earth .";
  store.Load(tercet::Document::Text(turtle, tercet::Format::kTurtle)).value();

  const Term orbits = Term::Iri("http://example.org/orbits");
  const Term sun = Term::Iri("http://example.org/Sun");
  store.Insert({Term::Iri("http://example.org/Earth"), orbits, sun}).value();

  const auto matches = store.Read().Collect({.predicate = orbits}).value();
  for (const tercet::Statement& statement : matches) std::cout << statement << '\n';

  // A query may use the prefixes of loaded documents, and takes terms as parameters.
  const char* query = "SELECT ?body { ?body :orbits+ ?centre }";
  tercet::Results results = store.Read().Query(query, {.parameters = {{"centre", sun}}}).value();
  while (const tercet::Solution* row = results.Next().value()) {
    std::cout << (*row)["body"] << " goes round the Sun\n";
  }
}

int main() {
  const auto folder =
      std::filesystem::temp_directory_path() / ("tercet-" + std::to_string(getpid()));
  Demonstrate(folder);
  std::filesystem::remove_all(folder);
}
