// From a file: IRI to its file.
#include <algorithm>
#include <charconv>

#include "base/status.h"
#include "rdf/characters.h"
#include "tercet/query.h"

namespace tercet {
namespace {

bool EqualsLowered(std::string_view text, std::string_view lower) {
  return std::ranges::equal(text, lower, {}, rdf::ToLower);
}

// Nothing if an escape is malformed, or the path holds a NUL, which would cut it short.
std::optional<std::string> DecodeFilePath(std::string_view encoded) {
  std::string path;
  for (size_t at = 0; at < encoded.size(); ++at) {
    if (encoded[at] != '%') {
      path += encoded[at];
      continue;
    }
    if (encoded.size() - at < 3) return std::nullopt;
    const char* digits = &encoded[at + 1];
    unsigned char byte = 0;
    if (std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2) return std::nullopt;
    path += static_cast<char>(byte);
    at += 2;
  }
  if (path.find('\0') != std::string::npos) return std::nullopt;
  return path;
}

}  // namespace

absl::StatusOr<Document> LocalDocument(std::string_view iri) {
  constexpr std::string_view kScheme = "file:";
  if (!EqualsLowered(iri.substr(0, kScheme.size()), kScheme)) {
    return base::Unimplemented(
        "cannot load <{}>: schemes other than file: are not supported; download the document and "
        "load the file",
        base::Excerpt(iri));
  }
  std::string_view rest = iri.substr(0, iri.find_first_of("?#")).substr(kScheme.size());
  std::string_view host;
  if (rest.starts_with("//")) {
    host = rest.substr(0, rest.find('/', 2)).substr(2);
    rest.remove_prefix(2 + host.size());
  }
  const std::optional<std::string> path = DecodeFilePath(rest);
  if (!path || !rest.starts_with('/') || !(host.empty() || EqualsLowered(host, "localhost"))) {
    return base::InvalidArgument(
        "<{}> names no file on this machine; write its whole path, as in <file:///data/a.ttl>",
        base::Excerpt(iri));
  }
  return Document::File(*path);
}

}  // namespace tercet
