// Small stores for targets to work on.
#pragma once

#include <filesystem>
#include <string_view>

#include "tercet/store.h"

namespace tercet::fuzz {

// A path in a folder that goes when the process ends.
std::filesystem::path TemporaryPath(std::string_view name);
// Makes a new file at that path.
std::filesystem::path WriteTemporary(std::string_view name, std::string_view bytes);

// With the smallest budget and one thread, and nothing going on in the background.
OpenOptions SmallOptions(OpenMode mode = OpenMode::kCreateIfMissing);

// Terms of every kind in three graphs, with the prefixes ":", "xsd:" and "rdf:".
Document SampleDocument();
// Adds commits, a merge, the branch "side" and the tag "v1".
void AddSampleHistory(Store& store);

}  // namespace tercet::fuzz
