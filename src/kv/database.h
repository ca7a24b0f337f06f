// Sorted families of keys and values: RocksDB, or the tail of a .tercet file.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <stop_token>

#include "base/memory.h"
#include "kv/change_set.h"
#include "kv/frozen.h"
#include "kv/snapshot.h"
#include "tercet/config.h"

namespace tercet::kv {

enum class Access : uint8_t {
  kCreate,
  // Like kWrite, but adds the families that the database lacks.
  kMigrate,
  kWrite,
  kRead,
};

struct Compaction {
  // Those that had table files.
  uint64_t families = 0;
  uint64_t tombstones_removed = 0;
};

// Threads may share one, but only one at a time may write.
class Database {
 public:
  // Opens RocksDB. Its caches become the lender of the account in `scratch`.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::filesystem::path& directory,
                                                        Access access, const Config& config,
                                                        std::shared_ptr<base::Scratch> scratch);
  virtual ~Database() = default;

  // The latest state. For a reader of RocksDB that means opening the database anew, since it gives
  // a second process one view at a time.
  virtual absl::StatusOr<std::shared_ptr<const Snapshot>> TakeSnapshot() const = 0;

  virtual std::unique_ptr<ChangeSet> NewChangeSet(ChangeSet::Size size) const = 0;

  // RocksDB takes no writes after one has failed, as on a full disk. This then opens it anew and
  // returns true. Snapshots stay valid, but change sets must be made again. It is for the writer.
  virtual absl::StatusOr<bool> Revive() { return false; }

  // These two are not for a reader, and may run while another thread writes. A database without
  // table files has nothing to do for them.
  // Puts all that was written into table files, synced.
  virtual absl::Status Flush() const { return absl::OkStatus(); }
  // Rewrites every family's files, without the deleted keys that no snapshot still reads.
  virtual absl::StatusOr<Compaction> Compact(size_t /*threads*/,
                                             const std::stop_token& /*stop*/) const {
    return Compaction();
  }

  // The latest state, whichever process writes it. Reading it fails once a stop is requested.
  virtual absl::StatusOr<Frozen> Freeze(const std::stop_token& /*stop*/) const {
    return absl::UnimplementedError("the database has no files of its own");
  }
};

}  // namespace tercet::kv
