// What a file's name says about its content.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "tercet/rdf_io.h"

namespace tercet::formats {

// The format of a file with this name, unless there is doubt. Files that are named as RDF/XML often
// hold Turtle.
std::optional<Format> CertainFormat(const std::filesystem::path& path);

bool IsNamedAsCompressed(std::string_view name);

}  // namespace tercet::formats
