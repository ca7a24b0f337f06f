// Store::Compact and Store::Maintain.
#include "base/status.h"
#include "store/state.h"
#include "tercet/store.h"

namespace tercet {

absl::StatusOr<CompactReport> Store::Compact(const CompactOptions& options) {
  if (options.keep == 0U) {
    return base::InvalidArgument("each branch needs its latest version, so keep at least 1");
  }
  if (read_only()) {
    return base::FailedPrecondition(
        "the store is open read-only; open it for writing to compact it");
  }
  return state_->engine->is_file() ? Vacuum(options) : state_->compactor->Compact(options);
}

absl::Status Store::Maintain(const std::stop_token& stop) {
  // A file's upkeep is part of its commits.
  if (state_->compactor == nullptr) return absl::OkStatus();
  return state_->compactor->Maintain(config().threads, stop);
}

}  // namespace tercet
