// What an update writes to.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "rdf/validation.h"
#include "source/source.h"

namespace tercet::sparql {

// A transaction, as an update sees it. Changes apply in the order of the calls.
class UpdateTarget {
 public:
  virtual ~UpdateTarget() = default;

  // What a term must be to be stored.
  virtual rdf::TermRules rules() const = 0;
  // The data with all changes so far. Its statements stay as they are when more are made.
  virtual absl::StatusOr<source::Source> Read() = 0;

  // What a WHERE matches: the same, and perhaps what follows from it.
  virtual absl::StatusOr<source::Source> ReadToMatch() { return Read(); }
  // Gives the IDs of terms that rules() has admitted, new ones if need be. An empty term gets an
  // empty ID.
  virtual absl::Status Encode(std::span<const rdf::TermView> terms, std::span<TermId> ids) = 0;
  // Inserting into a named graph creates it.
  virtual absl::Status Insert(std::span<const IdStatement> statements) = 0;
  virtual absl::Status Erase(std::span<const IdStatement> statements) = 0;
  virtual absl::Status CreateGraph(TermId graph) = 0;
  // The graph's statements must have been erased.
  virtual absl::Status RemoveEmptyGraph(TermId graph) = 0;
  // A prefix that a document declares, for the target to remember if it cares to.
  virtual void OfferPrefix(std::string_view name, std::string_view iri) = 0;

  // Runs `work`, and undoes its changes if it fails.
  virtual absl::Status Atomically(const std::function<absl::Status()>& work) = 0;
};

}  // namespace tercet::sparql
