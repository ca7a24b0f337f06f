#include "server/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>

#include "base/status.h"
#include "server/http/address.h"
#include "server/http/header_text.h"

namespace tercet::server {
namespace {

// Comparing digests hides the token's length as well as its bytes.
bool SameSecret(std::string_view a, std::string_view b) {
  const auto digest = [](std::string_view text) {
    std::array<unsigned char, SHA256_DIGEST_LENGTH> bytes = {};
    SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), bytes.data());
    return bytes;
  };
  return CRYPTO_memcmp(digest(a).data(), digest(b).data(), SHA256_DIGEST_LENGTH) == 0;
}

bool IsWebOrigin(std::string_view text) {
  const size_t mark = text.find("://");
  return mark != 0 && mark != std::string_view::npos && SplitAuthority(text.substr(mark + 3));
}

// Behind a proxy that speaks TLS, the server's own page has an https origin.
bool IsOwnOrigin(std::string_view origin, std::string_view own) {
  return SameIgnoringCase(origin, own) ||
         (origin.starts_with("https:") && own.starts_with("http:") &&
          SameIgnoringCase(origin.substr(5), own.substr(4)));
}

}  // namespace

absl::Status AccessPolicy::Validate() const {
  if (!loopback_ && options_.token.empty() && !options_.read_only && !options_.allow_open_writes) {
    return base::InvalidArgument(
        "on {} anyone who can reach this machine could change the store; set TERCET_TOKEN, or give "
        "--read-only, or accept that with --allow-open-writes",
        options_.bind);
  }
  if (std::ranges::any_of(options_.token, [](char c) { return c <= ' ' || c > '~'; })) {
    return base::InvalidArgument(
        "the token (TERCET_TOKEN) must be printable ASCII with no spaces, to fit in a header");
  }
  for (const std::string& origin : options_.cors_origins) {
    if (origin == "*" || IsWebOrigin(origin)) continue;
    return base::InvalidArgument(
        "--cors: '{}' is not a web origin; give * or one such as https://example.org, with no path",
        base::Excerpt(origin));
  }
  for (const std::string& host : options_.allowed_hosts) {
    if (SplitAuthority(host)) continue;
    return base::InvalidArgument("--allow-host: '{}' is not HOST or HOST:PORT",
                                 base::Excerpt(host));
  }
  return absl::OkStatus();
}

absl::Status AccessPolicy::CheckHost(std::string_view authority) const {
  if (!loopback_) return absl::OkStatus();
  const std::string_view host = SplitAuthority(authority).value_or(Authority()).host;
  if (IsLoopbackHost(host) || SameIgnoringCase(authority, options_.bind)) return absl::OkStatus();
  for (const std::string& allowed : options_.allowed_hosts) {
    if (SameIgnoringCase(allowed, host) || SameIgnoringCase(allowed, authority)) {
      return absl::OkStatus();
    }
  }
  return base::PermissionDenied(
      "this server does not answer to the name '{}'; use localhost, or start it with --allow-host",
      base::Excerpt(host));
}

absl::Status AccessPolicy::CheckToken(Exchange& exchange) const {
  if (options_.token.empty()) return absl::OkStatus();
  constexpr std::string_view kScheme = "Bearer ";
  const std::string_view given = exchange.header("Authorization").value_or("");
  if (!StartsIgnoringCase(given, kScheme)) {
    exchange.SetHeader("WWW-Authenticate", R"(Bearer realm="tercet")");
    return HttpError(401,
                     "this server needs its token: send 'Authorization: Bearer TOKEN', or set "
                     "TERCET_TOKEN for the command line");
  }
  if (SameSecret(WithoutBlanks(given.substr(kScheme.size())), options_.token)) {
    return absl::OkStatus();
  }
  exchange.SetHeader("WWW-Authenticate", R"(Bearer realm="tercet", error="invalid_token")");
  return HttpError(401, "the token is wrong; send the one in the server's TERCET_TOKEN");
}

absl::Status AccessPolicy::CheckWrite(const Exchange& exchange) const {
  if (options_.read_only) return base::PermissionDenied("this server is read-only");
  const std::optional<std::string_view> origin = exchange.header("Origin");
  if (origin && *origin != "*" && Lists(*origin)) return absl::OkStatus();
  const std::string_view site = exchange.header("Sec-Fetch-Site").value_or("none");
  if ((site == "none" || site == "same-origin") &&
      (!origin || IsOwnOrigin(*origin, exchange.origin()))) {
    return absl::OkStatus();
  }
  return base::PermissionDenied(
      "a page from another origin ({}) may not write; to let it, start the server with --cors "
      "ORIGIN",
      base::Excerpt(origin.value_or(site)));
}

bool AccessPolicy::Lists(std::string_view origin) const {
  return std::ranges::any_of(options_.cors_origins, [origin](const std::string& listed) {
    return SameIgnoringCase(listed, origin);
  });
}

void AccessPolicy::AddCorsHeaders(Exchange& exchange) const {
  if (options_.cors_origins.empty()) return;
  exchange.SetHeader("Vary", "Origin");
  const std::optional<std::string_view> origin = exchange.header("Origin");
  if (!origin || !(Lists(*origin) || Lists("*"))) return;
  exchange.SetHeader("Access-Control-Allow-Origin", Lists(*origin) ? *origin : "*");
  exchange.SetHeader(
      "Access-Control-Expose-Headers",
      "Content-Disposition, ETag, Location, Retry-After, Tercet-Error, Tercet-Inferred");
}

bool AccessPolicy::IsPreflight(const Exchange& exchange) {
  return exchange.method() == "OPTIONS" && exchange.header("Origin") &&
         exchange.header("Access-Control-Request-Method");
}

absl::Status AccessPolicy::AnswerPreflight(Exchange& exchange, std::string_view methods) const {
  const std::string_view origin = exchange.header("Origin").value_or("");
  if (!Lists(origin) && !Lists("*")) {
    return base::PermissionDenied(
        "pages from {} may not use this server; to let them, start it with --cors ORIGIN",
        base::Excerpt(origin));
  }
  exchange.SetStatus(204);
  exchange.SetHeader("Access-Control-Allow-Methods", methods);
  exchange.SetHeader("Access-Control-Allow-Headers",
                     exchange.header("Access-Control-Request-Headers").value_or(""));
  exchange.SetHeader("Access-Control-Max-Age", "600");
  return absl::OkStatus();
}

}  // namespace tercet::server
