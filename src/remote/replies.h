// The server's replies in JSON. Each function gives nothing if the text is not such a reply.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tercet/store.h"

namespace tercet::remote {

struct UploadReply {
  LoadReport report;
  // The messages of the first errors.
  std::vector<std::string> skipped;
};

struct ConflictsReply {
  std::vector<Conflict> first;
  uint64_t count = 0;
};

std::optional<StoreInfo> ParseInfoReply(std::string_view json);
std::optional<Prefixes> ParsePrefixesReply(std::string_view json);
// `write` is what the request asked for.
std::optional<CommitInfo> ParseCommitReply(std::string_view json, const WriteOptions& write);
std::optional<UploadReply> ParseUploadReply(std::string_view json, const WriteOptions& write);

std::optional<std::vector<Commit>> ParseLogReply(std::string_view json);
std::optional<Ref> ParseRefReply(std::string_view json, Ref::Kind kind);
std::optional<std::vector<Ref>> ParseRefsReply(std::string_view json, Ref::Kind kind);
std::optional<CompactReport> ParseCompactReply(std::string_view json);
std::optional<BackupReport> ParseBackupReply(std::string_view json);
std::optional<ReasonReport> ParseReasonReply(std::string_view json);
std::optional<std::vector<ProofStep>> ParseWhyReply(std::string_view json);
// From the reply to a merge or a revert, whether or not it succeeded.
std::optional<ConflictsReply> ParseConflictsReply(std::string_view json);
// The message of an error that comes as JSON.
std::optional<std::string> ParseErrorReply(std::string_view json);

}  // namespace tercet::remote
