// Options as the parameters of the server's routes, encoded for a URL's query or a form.
#pragma once

#include <absl/status/statusor.h>

#include <string>

#include "tercet/client.h"

namespace tercet::remote {

inline std::string_view BranchOrMain(std::string_view branch) {
  return branch.empty() ? kMainBranch : branch;
}

absl::StatusOr<std::string> QueryFields(const QueryOptions& options, std::string_view base_iri);
absl::StatusOr<std::string> UpdateFields(const QueryOptions& options, std::string_view base_iri);
std::string MatchFields(const Pattern& pattern, const MatchOptions& options);
std::string DumpFields(const DumpOptions& options);
std::string LogFields(const LogOptions& options);
absl::StatusOr<std::string> DiffFields(const Revision& from, const Revision& to);
std::string RefFields(std::string_view name, const Revision& from);
std::string MergeFields(std::string_view revision, const MergeOptions& options);

void AddFormatField(ResultFormat format, std::string& fields);
void AddFormatField(FileType type, std::string& fields);
void AddTimeoutField(std::optional<std::chrono::nanoseconds> timeout, std::string& fields);
void AddRevisionFields(const Revision& revision, std::string& fields);
void AddWriteFields(const WriteOptions& options, std::string& fields);

}  // namespace tercet::remote
