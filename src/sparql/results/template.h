// The templates of CONSTRUCT, DELETE and INSERT.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "rdf/blank_scope.h"
#include "sparql/algebra/update.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// The blank nodes that a template makes are local IDs from this payload on. No table holds them:
// a label follows from its ID.
inline constexpr uint64_t kFirstFreshPayload = kFirstLocalPayload + (kFirstLocalPayload / 2);

// Makes statements from solutions. It leaves out those with an unbound variable, or with a term in
// a position that RDF does not allow. The same statement may come more than once.
class Template {
 public:
  static absl::StatusOr<Template> Create(std::span<const QuadPattern> quads, Context& context);

  // `batch` must stay as it is until Fill has given all its statements.
  void Start(const Batch& batch);
  bool has_more() const { return row_ < rows_; }
  // Replaces the content of `statements` with up to kBatchRows more. There may be none.
  void Fill(std::vector<IdStatement>& statements);

 private:
  struct Place {
    enum class Kind : uint8_t { kConstant, kVariable, kBlank };

    Kind kind = Kind::kConstant;
    TermId constant = {};
    // An index into `variables_`, or the number of a blank node of the template.
    size_t index = 0;
  };
  struct Quad {
    std::array<Place, 4> places;
    IdStatement previous = {};
  };

  TermId IdAt(const Place& place) const;

  std::vector<Quad> quads_;
  std::vector<Variable> variables_;
  size_t blanks_per_row_ = 0;

  std::vector<const TermId*> columns_;
  size_t rows_ = 0;
  size_t row_ = 0;
  size_t quad_ = 0;
  uint64_t first_blank_of_row_ = kFirstFreshPayload;
};

// Decodes a query's IDs and a template's blank nodes, whose labels no other decoder gives.
class TermDecoder {
 public:
  explicit TermDecoder(Context& context) : context_(context) {}

  absl::Status Decode(std::span<const TermId> ids, source::TermList& terms);

 private:
  Context& context_;
  std::optional<rdf::BlankScope> scope_;
};

}  // namespace tercet::sparql
