#include "remote/upload.h"

#include <algorithm>
#include <random>

#include "base/status.h"
#include "remote/http/http_client.h"

namespace tercet::remote {
namespace {

// The documents are not searched for it, so it must be one that none can hold, even by design.
std::string RandomBoundary() {
  std::random_device random;
  return fmt::format("tercet-{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

// A quoted string of HTTP, with control characters spelled out.
std::string QuotedFileName(std::string_view name) {
  constexpr size_t kMaxNameBytes = 1000;
  std::string quoted = "\"";
  for (const char c : base::Excerpt(name, kMaxNameBytes)) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

absl::Status CheckSendable(const Document& document) {
  if (!document.open) return base::InvalidArgument("its content is not set");
  if (!document.encoding.empty()) RETURN_IF_ERROR(CheckEncoding(document.encoding));
  if (!document.graph.empty() && !document.graph.is_iri()) {
    return base::InvalidArgument("only an IRI can name the graph of an upload");
  }
  for (const std::string_view iri : {std::string_view(document.base_iri), document.graph.value()}) {
    if (!FitsInHeader(iri)) return base::InvalidArgument("'{}' is not an IRI", base::Excerpt(iri));
  }
  return absl::OkStatus();
}

std::string PartHeaders(const Document& document) {
  std::string headers = fmt::format(
      "Content-Disposition: form-data; name=\"file\"; filename={}\r\n"
      "Content-Type: {}\r\n"
      "Tercet-Base: {}\r\n",
      QuotedFileName(document.name),
      WithCharset(document.format ? MediaType(*document.format) : "application/octet-stream",
                  document),
      document.base_iri);
  if (!document.graph.empty()) {
    headers += fmt::format("Tercet-Graph: {}\r\n", document.graph.value());
  }
  return headers;
}

}  // namespace

std::string WithCharset(std::string_view media_type, const Document& document) {
  if (document.encoding.empty()) return std::string(media_type);
  return fmt::format("{}; charset=\"{}\"", media_type, document.encoding);
}

absl::StatusOr<Upload> Upload::Create(std::span<const Document> documents) {
  for (const Document& document : documents) {
    RETURN_IF_ERROR(base::At(document.name, CheckSendable(document)));
  }
  return Upload(documents);
}

Upload::Upload(std::span<const Document> documents)
    : documents_(documents), boundary_(RandomBoundary()) {
  if (std::ranges::all_of(documents, [](const Document& d) { return d.size_bytes.has_value(); })) {
    for (const Document& document : documents) total_bytes_ += document.size_bytes.value_or(0);
  }
}

absl::StatusOr<size_t> Upload::Read(std::span<char> buffer) {
  if (pending_.empty() && read_) {
    ASSIGN_OR_RETURN(const size_t size, read_(buffer));
    sent_bytes_ += size;
    if (size > 0) return size;
  }
  if (pending_.empty() && !ended_) RETURN_IF_ERROR(Advance());
  const size_t size = pending_.copy(buffer.data(), buffer.size());
  pending_.erase(0, size);
  return size;
}

absl::Status Upload::Advance() {
  read_ = nullptr;
  pending_ = (next_ == 0 ? "--" : "\r\n--") + boundary_;
  if (next_ == documents_.size()) {
    pending_ += "--\r\n";
    ended_ = true;
    return absl::OkStatus();
  }
  const Document& document = documents_[next_++];
  pending_ += fmt::format("\r\n{}\r\n", PartHeaders(document));
  ASSIGN_OR_RETURN(read_, document.open());
  return absl::OkStatus();
}

LoadProgress Upload::progress() const {
  if (ended_) return {.phase = LoadProgress::Phase::kWriting};
  return {.phase = LoadProgress::Phase::kReading, .done = sent_bytes_, .total = total_bytes_};
}

}  // namespace tercet::remote
