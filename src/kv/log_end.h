// The end of a file in RocksDB's log format, which its write-ahead logs and manifests have.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>

#include "base/file.h"

namespace tercet::kv {

// A power cut can leave a file with its new size, but with zeros in place of its last sectors.
// RocksDB takes the record that they cut for damage. This gives the size without that record, and
// the whole size for any other file, sound or damaged.
absl::StatusOr<uint64_t> SizeBeforeUnwrittenSectors(const base::File& log);

}  // namespace tercet::kv
