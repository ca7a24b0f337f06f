// Relative IRIs, and the IRIs of files.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace tercet::formats {

// Replaces the content of `out` with `reference` resolved against `base`, by RFC 3986. `base` must
// be absolute. An absolute reference is kept as written. Neither argument may point into `out`.
void ResolveIri(std::string_view base, std::string_view reference, std::string& out);

// The file: IRI of a path, which is made absolute and percent-encoded.
std::string FileIri(const std::filesystem::path& path);

}  // namespace tercet::formats
