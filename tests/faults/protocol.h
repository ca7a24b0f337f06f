// What the harness and its worker process tell each other. Both are built together, so the records
// travel as their bytes.
#pragma once

#include <absl/status/status.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace tercet::faults {

enum class Fault : uint8_t {
  kKill,
  kPowerLoss,
  kFullDisk,
  kFailedWrite,
  kFailedSync,
  // Also of making, linking or removing a name.
  kFailedRename,
};
inline constexpr std::array<std::string_view, 6> kFaultNames = {
    "kill", "power loss", "full disk", "failed write", "failed sync", "failed rename"};

enum class Action : uint8_t {
  kOpen,
  kClose,
  kCommit,
  kLoad,
  kLargeErase,
  kMerge,
  kSetRef,
  kDeleteRef,
  // On a file, that is vacuuming.
  kCompact,
  kReason,
  kPack,
  kBackup,
  kRestore,
  // The rest are the harness's own.
  kArm,
  kFreeDisk,
  kDigest,
  kSettle,
  // Takes a snapshot of main, and later gives its digest.
  kHold,
  kDigestHeld,
};
inline constexpr std::array<std::string_view, 19> kActionNames = {
    "open",       "close",   "commit", "load", "large erase", "merge",   "set ref",
    "delete ref", "compact", "reason", "pack", "backup",      "restore", "arm",
    "free disk",  "digest",  "settle", "hold", "digest held"};

// The last is a tag.
inline constexpr std::array<std::string_view, 4> kRefNames = {"main", "work", "spare", "mark"};

// Statements that no other group has.
struct Group {
  uint64_t id = 0;
  uint64_t size = 0;
};

struct Request {
  Action action = Action::kOpen;
  // The commit's message, or the fault's seed.
  uint64_t id = 0;
  // Places in kRefNames. `other` is what is merged, or where a new ref starts.
  size_t ref = 0;
  size_t other = 0;
  Group add = {};
  Group remove = {};
  bool sync = true;
  // The versions that compaction keeps, or 0 for all.
  uint64_t keep = 0;
  Fault fault = Fault::kKill;
  // The fault strikes after so many more of the calls that it could strike.
  uint64_t countdown = 0;
};

// Stands for a set of statements.
struct Digest {
  uint64_t count = 0;
  uint64_t sum = 0;

  friend bool operator==(const Digest&, const Digest&) = default;
};

// The ID of each ref's latest commit, or 0 for none. It tells the states of one store apart.
using Heads = std::array<std::optional<uint64_t>, kRefNames.size()>;

using CallCounts = std::array<uint64_t, kFaultNames.size()>;

struct Reply {
  absl::StatusCode code = absl::StatusCode::kOk;
  std::array<char, 512> message = {};
  bool struck = false;
  // The calls during this request that each fault could have struck.
  CallCounts calls = {};
  Digest digest = {};
  Heads heads = {};
};

// One change to a file or folder, in the worker's trace. Its path and then its data follow.
struct FileCall {
  enum class Kind : uint8_t {
    kCreate,
    kMakeFolder,
    kWrite,
    kResize,
    kSync,
    kFailedSync,
    // For these two, the data is the new path.
    kLink,
    kRename,
    kRemove,
  };

  Kind kind = Kind::kCreate;
  // A write's place, or the new size.
  uint64_t offset = 0;
  uint64_t path_bytes = 0;
  uint64_t data_bytes = 0;
};

}  // namespace tercet::faults
