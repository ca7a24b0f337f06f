// What all routes share: a request's parameters, its snapshot, its limits and its write options.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "server/routes/form.h"
#include "server/routes/routes.h"

namespace tercet::server::routes {

inline constexpr std::string_view kFormType = "application/x-www-form-urlencoded";
inline constexpr std::string_view kJsonType = "application/json";
inline constexpr std::string_view kPlainTextType = "text/plain; charset=utf-8";

// Both arguments must outlive it.
class Request {
 public:
  using Deadline = std::optional<std::chrono::steady_clock::time_point>;

  Request(Service& service, Exchange& exchange) : service_(service), exchange_(exchange) {}

  Store& store() const { return service_.store; }
  const ServerOptions& options() const { return service_.options; }
  Exchange& exchange() const { return exchange_; }
  const Form& form() const { return form_; }
  // Without the query.
  std::string Url() const;

  // These add to form().
  absl::Status ReadUrlParameters() { return form_.Add(exchange_.query()); }
  absl::Status ReadFormBody();
  // For a route that takes a form or no body at all.
  absl::Status ReadOptionalForm();
  // The whole body, if it is no longer than the text of a query may be.
  absl::StatusOr<std::string> ReadText() const;

  // See Service.
  absl::Status BeginQuery() const { return service_.begin_query(exchange_); }
  absl::Status BeginDownload() const { return service_.begin_download(exchange_); }
  absl::Status BeginWrite() const { return service_.begin_write(exchange_); }
  absl::Status CheckWrite() const;

  // The version of the store that the request reads, which becomes the response's ETag.
  // `inferred` is what the parameter of that name means if it is missing.
  absl::StatusOr<Snapshot> ChooseSnapshot(bool inferred = true) const;
  absl::StatusOr<WriteOptions> ChooseWriteOptions() const;
  // From the lesser of the server's timeout and the request's.
  absl::StatusOr<Deadline> ChooseDeadline() const;

  void SetETag(uint64_t commit) const;
  // Writes to the response's body.
  WriteFunction Output() const;
  // Gives the whole body.
  absl::Status Send(std::string_view content_type, std::string_view body) const;

 private:
  Service& service_;
  Exchange& exchange_;
  Form form_;
};

// An absolute IRI, with or without angle brackets. Errors start with `place`.
absl::StatusOr<Term> ParseIri(std::string_view place, std::string_view text);
// The same, or the word "default" for the default graph.
absl::StatusOr<Term> ParseGraphName(std::string_view place, std::string_view text);
// A term in N-Triples syntax.
absl::StatusOr<Term> ParseTerm(std::string_view place, std::string_view text);

}  // namespace tercet::server::routes
