// Between a user's terms and IDs, without storing anything.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "source/source.h"

namespace tercet::store {

// The terms of `statements`, four to a statement, in the order of source::Position.
std::vector<rdf::TermView> TermsOf(std::span<const Statement> statements);

// Nothing for a statement that the source cannot hold, since it lacks one of its terms.
absl::StatusOr<std::vector<std::optional<IdStatement>>> FindStatements(
    const source::Source& source, std::span<const Statement> statements);
// Nothing if the pattern cannot match, for the same reason.
absl::StatusOr<std::optional<IdPattern>> FindPattern(const source::Source& source,
                                                     const Pattern& pattern);

// The IDs of `statements`, laid out like TermsOf.
std::vector<TermId> IdsOf(std::span<const IdStatement> statements);
// Like TermTable::Decode, but NotFound for an ID that is neither empty nor known.
absl::Status DecodeKnown(const source::Source& source, std::span<const TermId> ids,
                         source::TermList& terms);

}  // namespace tercet::store
