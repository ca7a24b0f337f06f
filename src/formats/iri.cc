#include "formats/iri.h"

#include <algorithm>

#include "rdf/characters.h"

namespace tercet::formats {
namespace {

// Each part keeps its delimiter ("http:", "//host", "?q", "#f"), so only an absent one is empty.
struct IriParts {
  std::string_view scheme;
  std::string_view authority;
  std::string_view path;
  std::string_view query;
  std::string_view fragment;
};

IriParts SplitIri(std::string_view iri) {
  const auto take_until = [&iri](size_t end) {
    const std::string_view part = iri.substr(0, end);
    iri.remove_prefix(part.size());
    return part;
  };
  IriParts parts;
  parts.fragment = iri.substr(std::min(iri.find('#'), iri.size()));
  iri.remove_suffix(parts.fragment.size());
  parts.query = iri.substr(std::min(iri.find('?'), iri.size()));
  iri.remove_suffix(parts.query.size());
  if (rdf::HasScheme(iri)) parts.scheme = take_until(iri.find(':') + 1);
  if (iri.starts_with("//")) parts.authority = take_until(iri.find('/', 2));
  parts.path = iri;
  return parts;
}

// Applies the "." and ".." segments of the path that runs from `start` to the end of `iri`.
void RemoveDotSegments(std::string& iri, size_t start) {
  const std::string_view whole = std::string_view(iri).substr(start);
  if (!whole.starts_with('.') && whole.find("/.") == std::string_view::npos) return;
  const std::string path(whole);
  iri.resize(start);
  for (std::string_view rest = path; !rest.empty();) {
    const std::string_view segment = rest.substr(0, rest.find('/', 1));
    rest.remove_prefix(segment.size());
    if (segment == "." || segment == "..") {
      if (!rest.empty()) rest.remove_prefix(1);
    } else if (segment == "/." || segment == "/..") {
      if (segment == "/..") {
        const size_t slash = std::string_view(iri).substr(start).rfind('/');
        iri.resize(slash == std::string_view::npos ? start : start + slash);
      }
      if (rest.empty()) iri += '/';
    } else {
      iri += segment;
    }
  }
}

}  // namespace

void ResolveIri(std::string_view base, std::string_view reference, std::string& out) {
  if (rdf::HasScheme(reference)) {
    out = reference;
    return;
  }
  const IriParts from = SplitIri(base);
  const IriParts to = SplitIri(reference);
  out = from.scheme;
  out += to.authority.empty() ? from.authority : to.authority;
  if (to.authority.empty() && to.path.empty()) {
    out += from.path;
    out += to.query.empty() ? from.query : to.query;
  } else {
    const size_t path_start = out.size();
    if (to.authority.empty() && !to.path.starts_with('/')) {
      if (from.path.empty() && !from.authority.empty()) out += '/';
      out += from.path.substr(0, from.path.rfind('/') + 1);
    }
    out += to.path;
    RemoveDotSegments(out, path_start);
    out += to.query;
  }
  out += to.fragment;
}

std::string FileIri(const std::filesystem::path& path) {
  constexpr std::string_view kKeptMarks = "/-._~!$&'()*+,;=:@";
  constexpr std::string_view kHexDigits = "0123456789ABCDEF";
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  const std::filesystem::path normal = (error ? "/" / path : absolute).lexically_normal();
  std::string iri = "file://";
  for (const char c : normal.native()) {
    const auto byte = static_cast<unsigned char>(c);
    if (rdf::IsLetter(byte) || rdf::IsDigit(byte) || kKeptMarks.find(c) != std::string_view::npos) {
      iri += c;
    } else {
      iri += {'%', kHexDigits[byte >> 4], kHexDigits[byte & 15]};
    }
  }
  return iri;
}

}  // namespace tercet::formats
