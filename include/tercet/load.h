// Options and results of a bulk load.
#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <stop_token>

#include "tercet/commit.h"

namespace tercet {

struct LoadProgress {
  // In the order in which they run. Later releases may add phases.
  enum class Phase : uint8_t { kReading, kNumberingTerms, kSorting, kInferring, kWriting };

  Phase phase = Phase::kReading;
  // How far the phase is: in bytes of input while reading, later in units of its own. `total` is
  // 0 if it is not known.
  uint64_t done = 0;
  uint64_t total = 0;
  uint64_t statements_read = 0;
};

// The functions are called one at a time, on any of the load's threads.
struct LoadOptions {
  WriteOptions write = {};
  // Skips bad statements instead of failing, and gives the error of each to `on_skipped`.
  bool lenient = false;
  std::function<void(const absl::Status&)> on_skipped = {};
  std::function<void(const LoadProgress&)> on_progress = {};
  // A request to stop ends the load with Cancelled and leaves the store as it was.
  std::stop_token stop = {};
};

struct LoadReport {
  CommitInfo commit;
  // The good statements in the input, repeats included.
  uint64_t statements_read = 0;
  // The errors that a lenient load passed over. Each cost at least one statement.
  uint64_t errors_skipped = 0;
  // Terms that were new to the dictionary.
  uint64_t terms_added = 0;
  // Distinct terms whose text was changed by normalisation to NFC.
  uint64_t terms_normalised = 0;
  std::chrono::nanoseconds duration = {};
};

}  // namespace tercet
