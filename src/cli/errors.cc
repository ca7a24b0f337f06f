#include "cli/errors.h"

#include <absl/strings/cord.h>
#include <fmt/core.h>

#include <string>
#include <system_error>

namespace tercet::cli {
namespace {

// The library's InvalidArgument also means bad data, so wrong usage carries this mark.
constexpr char kUsagePayload[] = "tercet/usage";

}  // namespace

ExitStatus ExitStatusOf(const absl::Status& status) {
  if (status.ok()) return ExitStatus::kDone;
  if (status.GetPayload(kUsagePayload).has_value()) return ExitStatus::kWrongUsage;
  return absl::IsAborted(status) ? ExitStatus::kConflict : ExitStatus::kFailed;
}

std::string_view MessageOf(const absl::Status& status) {
  return {status.message().data(), status.message().size()};
}

absl::Status Failure(std::string_view message) { return absl::UnknownError(std::string(message)); }

absl::Status SystemFailure(int error_number, std::string_view action) {
  return Failure(fmt::format("{}: {}", action, std::generic_category().message(error_number)));
}

absl::Status UsageError(std::string_view message) {
  absl::Status status = absl::InvalidArgumentError(std::string(message));
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

absl::Status BadArgument(std::string_view argument, const absl::Status& status) {
  return UsageError(fmt::format("{}: {}", argument, MessageOf(status)));
}

}  // namespace tercet::cli
