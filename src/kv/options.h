// How Tercet sets up RocksDB. docs/benchmarks.md has the measurements behind the table options.
#pragma once

#include <rocksdb/options.h>
#include <rocksdb/table.h>

#include "kv/caches.h"
#include "kv/family.h"

namespace tercet::kv {

rocksdb::DBOptions DatabaseOptions(const Caches& caches);
rocksdb::BlockBasedTableOptions TableOptions(Family family, const Caches& caches);
rocksdb::ColumnFamilyOptions FamilyOptions(Family family, const Caches& caches);

}  // namespace tercet::kv
