#include "cli/serve/follower.h"

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include "cli/console.h"
#include "cli/errors.h"

namespace tercet::cli {

Follower::Follower(std::filesystem::path folder)
    : folder_(std::move(folder)), listing_(HashListing()) {}

size_t Follower::HashListing() const {
  size_t hash = 0;
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder_, error), end; entry != end;
       entry.increment(error)) {
    hash += std::hash<std::string>()(
        fmt::format("{} {} {}", entry->path().native(), entry->file_size(error),
                    entry->last_write_time(error).time_since_epoch().count()));
  }
  return hash;
}

std::chrono::nanoseconds Follower::CatchUp(Store& store) {
  const auto start = std::chrono::steady_clock::now();
  if (const size_t listing = HashListing(); listing != listing_ || IsSingleFile(folder_)) {
    const absl::Status status = store.Refresh();
    if (status.ok()) {
      listing_ = listing;
    } else if (!failing_) {
      Warn(fmt::format("still serving commit {}: {}", store.Read().commit(), MessageOf(status)));
    }
    failing_ = !status.ok();
  }
  // Following takes a tenth of one core at most.
  return std::max<std::chrono::nanoseconds>(std::chrono::milliseconds(500),
                                            9 * (std::chrono::steady_clock::now() - start));
}

}  // namespace tercet::cli
