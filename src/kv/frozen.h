// One state of a RocksDB database, as files that stay readable whatever a writer does next.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "base/file.h"
#include "kv/snapshot.h"

namespace tercet::kv {

struct FrozenFile {
  // Its name may be gone.
  std::shared_ptr<const base::File> file;
  // Only so much of it counts. A writer may append more.
  uint64_t bytes = 0;
};

// By their names in the database's folder.
using FrozenFiles = std::map<std::string, FrozenFile>;

struct Frozen {
  // A folder with copies of these is a database in that state.
  FrozenFiles files;
  // It reads just those bytes.
  std::shared_ptr<const Snapshot> snapshot;
};

}  // namespace tercet::kv
