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
  const Term earth = Term::Iri("http://example.org/Earth");
  store.Insert({earth, orbits, Term::Iri("http://example.org/Sun")}).value();

  const auto matches = store.Read().Collect({.predicate = orbits}).value();
  for (const tercet::Statement& statement : matches) std::cout << statement << '\n';
}

int main() {
  const auto folder =
      std::filesystem::temp_directory_path() / ("tercet-" + std::to_string(getpid()));
  Demonstrate(folder);
  std::filesystem::remove_all(folder);
}
