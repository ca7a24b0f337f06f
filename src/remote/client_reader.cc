#include <charconv>

#include "base/status.h"
#include "remote/endpoint.h"
#include "remote/fields.h"
#include "remote/fields_request.h"
#include "remote/replies.h"
#include "tercet/client.h"

namespace tercet {
namespace {

constexpr std::string_view kPlainText = "text/plain";

// Empty for compressed output, whose media types are not settled.
std::string_view ExpectedMediaType(FileType type) {
  return type.compression == Compression::kNone ? MediaType(type.format) : "";
}
std::string_view ExpectedMediaType(ResultFormat format) { return MediaType(format); }

}  // namespace

ClientReader::ClientReader(std::shared_ptr<remote::Endpoint> endpoint, Revision revision)
    : endpoint_(std::move(endpoint)), revision_(std::move(revision)) {}

void ClientReader::AddViewFields(std::string& fields) const {
  remote::AddRevisionFields(revision_, fields);
  if (!inferred_) remote::AddFormField("inferred", "false", fields);
}

absl::Status ClientReader::Query(std::string_view text, QueryOutput format,
                                 const WriteFunction& output, const QueryOptions& options,
                                 std::string_view base_iri) const {
  ASSIGN_OR_RETURN(std::string fields, remote::QueryFields(options, base_iri));
  std::visit([&](auto type) { remote::AddFormatField(type, fields); }, format);
  AddViewFields(fields);
  remote::FieldsRequest request(*endpoint_, "/sparql", std::move(fields), options.stop);
  request.AddSparql("query", text, options);
  return endpoint_->Stream(request.http(),
                           std::visit([](auto type) { return ExpectedMediaType(type); }, format),
                           output);
}

absl::Status ClientReader::Explain(std::string_view text, const WriteFunction& output,
                                   const QueryOptions& options, std::string_view base_iri) const {
  ASSIGN_OR_RETURN(std::string fields, remote::QueryFields(options, base_iri));
  remote::AddFormField("explain", "true", fields);
  AddViewFields(fields);
  remote::FieldsRequest request(*endpoint_, "/sparql", std::move(fields), options.stop);
  request.AddSparql("query", text, options);
  return endpoint_->Stream(request.http(), kPlainText, output);
}

absl::Status ClientReader::Match(const Pattern& pattern, const WriteFunction& output,
                                 const MatchOptions& options) const {
  std::string fields = remote::MatchFields(pattern, options);
  AddViewFields(fields);
  remote::FieldsRequest request(*endpoint_, "/api/match", std::move(fields), options.stop);
  return endpoint_->Stream(request.http(), MediaType(Format::kNQuads), output);
}

absl::StatusOr<uint64_t> ClientReader::Count(const Pattern& pattern,
                                             const MatchOptions& options) const {
  std::string fields = remote::MatchFields(pattern, options);
  remote::AddFormField("count", "true", fields);
  AddViewFields(fields);
  remote::FieldsRequest request(*endpoint_, "/api/match", std::move(fields), options.stop);
  ASSIGN_OR_RETURN(std::string text, endpoint_->Fetch(request.http(), kPlainText));
  if (text.ends_with('\n')) text.pop_back();
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size()) {
    return endpoint_->Foreign("not a number");
  }
  return count;
}

absl::Status ClientReader::Dump(const DumpOptions& options, const WriteFunction& output,
                                const std::stop_token& stop) const {
  std::string fields = remote::DumpFields(options);
  if (options.inferred && inferred_) remote::AddFormField("inferred", "true", fields);
  AddViewFields(fields);
  return endpoint_->Stream(endpoint_->Request("/store", std::move(fields), stop),
                           ExpectedMediaType(options.type), output);
}

absl::StatusOr<StoreInfo> ClientReader::Info(const std::stop_token& stop) const {
  std::string fields;
  AddViewFields(fields);
  ASSIGN_OR_RETURN(const std::string json,
                   endpoint_->FetchJson("/api/info", std::move(fields), stop));
  return endpoint_->CheckReply(remote::ParseInfoReply(json));
}

absl::StatusOr<Prefixes> ClientReader::ReadPrefixes(const std::stop_token& stop) const {
  std::string fields;
  AddViewFields(fields);
  ASSIGN_OR_RETURN(const std::string json,
                   endpoint_->FetchJson("/api/prefixes", std::move(fields), stop));
  return endpoint_->CheckReply(remote::ParsePrefixesReply(json));
}

}  // namespace tercet
