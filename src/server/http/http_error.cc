#include <absl/strings/cord.h>

#include <string>

#include "base/status.h"
#include "server/http/exchange.h"

namespace tercet::server {
namespace {

constexpr char kHttpStatusPayload[] = "tercet/http-status";

absl::StatusCode CodeForHttpStatus(int status) {
  switch (status) {
    case 401:
      return absl::StatusCode::kUnauthenticated;
    case 403:
      return absl::StatusCode::kPermissionDenied;
    case 404:
      return absl::StatusCode::kNotFound;
    case 408:
      return absl::StatusCode::kDeadlineExceeded;
    case 409:
    case 412:
      return absl::StatusCode::kAborted;
    case 501:
      return absl::StatusCode::kUnimplemented;
    case 503:
      return absl::StatusCode::kUnavailable;
    default:
      return status < 500 ? absl::StatusCode::kInvalidArgument : absl::StatusCode::kInternal;
  }
}

}  // namespace

absl::Status HttpError(int status, std::string_view message) {
  return WithHttpStatus(status, base::MakeError(CodeForHttpStatus(status), message));
}

absl::Status WithHttpStatus(int status, absl::Status error) {
  // Clang 18 and later name Cord's constructor from a string differently from GCC's Abseil.
  const std::string digits = std::to_string(status);
  error.SetPayload(kHttpStatusPayload, absl::Cord(absl::string_view(digits)));
  return error;
}

int HttpStatusOf(const absl::Status& error) {
  if (const auto chosen = error.GetPayload(kHttpStatusPayload)) {
    return std::stoi(std::string(*chosen));
  }
  switch (error.code()) {
    case absl::StatusCode::kOk:
      return 200;
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kFailedPrecondition:
      return 409;
    case absl::StatusCode::kOutOfRange:
      return 410;
    case absl::StatusCode::kAborted:
      return 412;
    case absl::StatusCode::kUnimplemented:
      return 501;
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kResourceExhausted:
    case absl::StatusCode::kUnavailable:
      return 503;
    default:
      return 500;
  }
}

}  // namespace tercet::server
