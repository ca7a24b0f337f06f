// Backups. Store::Backup makes one; the functions here list, verify and restore them.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "tercet/config.h"

namespace tercet {

// One of the backups in a folder.
struct BackupInfo {
  // From 1, in the order in which they were made.
  uint64_t number = 0;
  std::chrono::system_clock::time_point time = {};
  // Where the store was.
  std::string source = {};
  // Whether it was a .tercet file.
  bool single_file = false;
  // The head of main, and its statements.
  uint64_t head = 0;
  uint64_t statements = 0;
  // The size of its files, most of which it may share with other backups.
  uint64_t bytes = 0;
  // What was found wrong with it, if anything. Then only `number` may be known.
  std::string damage = {};
};

struct BackupProgress {
  enum class Phase : uint8_t { kCopying, kChecking };

  Phase phase = Phase::kCopying;
  // In a unit of the phase's own.
  uint64_t done = 0;
  uint64_t total = 0;
};

// It is called on the calling thread.
using BackupListener = std::function<void(const BackupProgress&)>;

struct BackupOptions {
  // Afterwards, removes all but the latest so many backups of the store at this path.
  std::optional<uint64_t> keep = {};
  // Whether the state must pass Store::Check. Its checksums are verified either way.
  bool check = true;
  BackupListener on_progress = {};
  std::stop_token stop = {};
};

struct BackupReport {
  BackupInfo backup;
  // These add up to its size. What is reused was in the folder already.
  uint64_t bytes_copied = 0;
  uint64_t bytes_reused = 0;
  uint64_t backups_removed = 0;
  // Trouble that did not harm this backup, in words.
  std::vector<std::string> warnings = {};
  std::chrono::nanoseconds duration = {};
};

struct VerifyOptions {
  BackupListener on_progress = {};
  std::stop_token stop = {};
};

struct RestoreOptions {
  // The latest if not set.
  std::optional<uint64_t> number = {};
  // Whether the store must pass Store::Check. The backup's checksums are verified either way.
  bool check = true;
  // For the check. Config::Detect() if not set.
  std::optional<Config> config = {};
  BackupListener on_progress = {};
  std::stop_token stop = {};
};

struct RestoreReport {
  BackupInfo backup;
  std::chrono::nanoseconds duration = {};
};

// These three change nothing in `folder`, and work while a backup into it runs. A folder from a
// later release gives FailedPrecondition.

// Oldest first. It reads only their listings.
absl::StatusOr<std::vector<BackupInfo>> ListBackups(const std::filesystem::path& folder);
// The same, having compared every byte of them with its checksum.
absl::StatusOr<std::vector<BackupInfo>> VerifyBackups(const std::filesystem::path& folder,
                                                      const VerifyOptions& options = {});
// Makes a new store at `store`, of the kind that was backed up. It appears whole or not at all.
// AlreadyExists if there is a store or a file there, and DataLoss if the backup is damaged.
absl::StatusOr<RestoreReport> Restore(const std::filesystem::path& folder,
                                      const std::filesystem::path& store,
                                      const RestoreOptions& options = {});

}  // namespace tercet
