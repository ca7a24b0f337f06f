// The size of RocksDB's manifest when the database was last closed.
//
// A manifest that has lost its end looks like one that a crash cut off. RocksDB would go back to an
// earlier state, and remove the table files of the later commits.
#pragma once

#include <absl/status/status.h>

#include <filesystem>

namespace tercet::kv {

// Call it once the manifest is synced and closed. A mark that is missing or torn only goes unused.
void WriteCloseMark(const std::filesystem::path& directory);

// DataLoss if that manifest is still the current one, and is shorter.
absl::Status CheckCloseMark(const std::filesystem::path& directory);

}  // namespace tercet::kv
