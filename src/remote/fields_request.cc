#include "remote/fields_request.h"

#include <fmt/core.h>

#include <chrono>
#include <utility>

namespace tercet::remote {

FieldsRequest::FieldsRequest(const Endpoint& endpoint, std::string_view route, std::string fields,
                             const std::stop_token& stop) {
  constexpr size_t kMaxFieldsInUrlBytes = 4000;
  const bool fits = fields.size() <= kMaxFieldsInUrlBytes;
  http_ = endpoint.Request(route, fits ? fields : "", stop);
  if (fits) return;
  form_ = std::move(fields);
  Post("application/x-www-form-urlencoded", form_);
}

void FieldsRequest::AddSparql(std::string_view kind, std::string_view text,
                              const QueryOptions& options) {
  // The server keeps the time, and its error says more. Ours is for a server that hangs.
  constexpr std::chrono::seconds kGrace(10);
  if (options.timeout) {
    http_.timeout = std::chrono::ceil<std::chrono::milliseconds>(*options.timeout) + kGrace;
  }
  if (form_.empty()) return Post(fmt::format("application/sparql-{}", kind), text);
  AddFormField(kind, text, form_);
  http_.body = form_;
}

void FieldsRequest::Post(std::string content_type, std::string_view body) {
  http_.method = "POST";
  http_.headers.emplace_back("Content-Type", std::move(content_type));
  http_.body = body;
}

absl::StatusOr<std::string> PostFields(Endpoint& endpoint, std::string_view route,
                                       std::string fields, const std::stop_token& stop,
                                       std::string* refusal) {
  FieldsRequest request(endpoint, route, std::move(fields), stop);
  request.http().method = "POST";
  // Some proxies refuse a POST without a length.
  request.http().body = request.http().body.value_or("");
  return endpoint.Commit(request.http(), refusal);
}

}  // namespace tercet::remote
