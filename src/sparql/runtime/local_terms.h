// IDs for the terms that a query makes, or names, and the store lacks.
#pragma once

#include <memory>
#include <mutex>
#include <span>

#include "source/source.h"
#include "source/term_set.h"

namespace tercet::sparql {

// A local ID has the tag that the dictionary would give, so a tag always tells a term's kind, and a
// payload that no sequence number reaches.
inline constexpr uint64_t kFirstLocalPayload = uint64_t{1} << 59;

constexpr bool IsLocal(TermId id) { return !id.is_inline() && id.payload() >= kFirstLocalPayload; }

// A source's terms and the local ones. Every term has one ID, so equal IDs mean equal terms.
// Threads may share one.
class LocalTerms {
 public:
  // `source` must outlive it. The terms move to disk when memory is short.
  LocalTerms(const source::Source& source, const std::shared_ptr<base::Scratch>& scratch)
      : source_(source), terms_(scratch) {}

  // Normalises terms as the store does and gives their IDs. An empty term gets an empty ID.
  absl::Status Encode(std::span<const rdf::TermView> terms, std::span<TermId> ids);
  absl::StatusOr<TermId> Encode(rdf::TermView term);
  // An empty ID gives an empty term.
  absl::Status Decode(std::span<const TermId> ids, source::TermList& terms) const;

  // The local terms. Adding them in this order gives another object over the source the same IDs.
  std::vector<Term> List() const;
  // Like Encode, for a normalised term that is neither inline nor in the source.
  absl::StatusOr<TermId> AddAbsent(rdf::TermView term);

 private:
  TermId IdOf(uint32_t number) const;
  absl::StatusOr<TermId> AddWhileLocked(rdf::TermView term);

  const source::Source& source_;
  mutable std::mutex mutex_;
  source::TermSet terms_;
};

}  // namespace tercet::sparql
