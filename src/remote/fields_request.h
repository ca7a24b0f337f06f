// A request whose parameters may be too long for a URL.
#pragma once

#include <stop_token>
#include <string>
#include <string_view>

#include "remote/endpoint.h"

namespace tercet::remote {

// Has `fields` in its URL, or in a form if they are too long for that. It points into itself and to
// its arguments.
class FieldsRequest {
 public:
  FieldsRequest(const Endpoint& endpoint, std::string_view route, std::string fields,
                const std::stop_token& stop);
  FieldsRequest(const FieldsRequest&) = delete;
  FieldsRequest& operator=(const FieldsRequest&) = delete;

  // `kind` is "query" or "update".
  void AddSparql(std::string_view kind, std::string_view text, const QueryOptions& options);

  HttpRequest& http() { return http_; }

 private:
  void Post(std::string content_type, std::string_view body);

  HttpRequest http_;
  std::string form_;
};

// Sends a write that has no content but its fields. The rest is as for Endpoint::Commit.
absl::StatusOr<std::string> PostFields(Endpoint& endpoint, std::string_view route,
                                       std::string fields, const std::stop_token& stop,
                                       std::string* refusal = nullptr);

}  // namespace tercet::remote
