// The end of a file in RocksDB's log format, which its write-ahead logs and manifests have.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <string_view>

#include "base/file.h"

namespace tercet::kv {

// Whether a file of the database has that format.
bool IsLogFormat(std::string_view path);

// The size without what a crash has left unfinished.
//
// A power cut can leave a file with its new size, but with zeros in place of its last sectors,
// which RocksDB takes for damage. And it takes a header that is blank, or whose length is too
// great, for the end of the file, whatever follows. Those give DataLoss here. Other damage is left
// for it to find.
absl::StatusOr<uint64_t> FindLogEnd(const base::File& log);

}  // namespace tercet::kv
