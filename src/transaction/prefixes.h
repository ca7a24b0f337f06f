// Which prefixes a store remembers.
#pragma once

#include <absl/status/status.h>

#include <string_view>

#include "tercet/term.h"

namespace tercet::transaction {

inline constexpr size_t kMostPrefixes = 4096;
inline constexpr size_t kMostPrefixBytes = 1024;

// Sets a prefix, in place of any other of that name.
absl::Status SetPrefix(std::string_view name, std::string_view iri, bool nfc, Prefixes& prefixes);
// Adds a prefix met in the input, unless its name is taken or SetPrefix would refuse it. The first
// meaning of a name stays, so that loading a file does not change what saved queries mean.
void OfferPrefix(std::string_view name, std::string_view iri, bool nfc, Prefixes& prefixes);

}  // namespace tercet::transaction
