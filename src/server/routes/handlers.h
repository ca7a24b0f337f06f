// The routes that have a file to themselves. The URL's parameters have been read.
#pragma once

#include <absl/status/status.h>

#include "server/routes/request.h"

namespace tercet::server::routes {

absl::Status ServeSparql(Request& request);
absl::Status ServeServiceDescription(Request& request);
absl::Status ServeGraphStore(Request& request);
absl::Status ServeMatch(Request& request);
absl::Status ServeLog(Request& request);
absl::Status ServeDiff(Request& request);
absl::Status ServePatch(Request& request);
absl::Status ServeBranches(Request& request);
absl::Status ServeTags(Request& request);
absl::Status ServeMerge(Request& request);
absl::Status ServeRevert(Request& request);
absl::Status ServeCompact(Request& request);
absl::Status ServeBackup(Request& request);
absl::Status ServeReason(Request& request);
absl::Status ServeWhy(Request& request);

}  // namespace tercet::server::routes
