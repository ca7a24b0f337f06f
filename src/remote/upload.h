// Documents as one multipart/form-data body.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "tercet/load.h"
#include "tercet/rdf_io.h"

namespace tercet::remote {

// A Content-Type that names the document's encoding, which must have passed CheckEncoding.
std::string WithCharset(std::string_view media_type, const Document& document);

// Has one document open at a time. Use it from one thread at a time.
class Upload {
 public:
  // Refuses documents that cannot be sent. They must outlive the upload.
  static absl::StatusOr<Upload> Create(std::span<const Document> documents);

  std::string content_type() const { return "multipart/form-data; boundary=" + boundary_; }
  // As a ReadFunction.
  absl::StatusOr<size_t> Read(std::span<char> buffer);
  LoadProgress progress() const;

 private:
  explicit Upload(std::span<const Document> documents);

  // Moves on to the next document, or to the end.
  absl::Status Advance();

  std::span<const Document> documents_;
  std::string boundary_;
  size_t next_ = 0;
  // What goes out before more is read from `read_`.
  std::string pending_;
  ReadFunction read_;
  bool ended_ = false;
  uint64_t sent_bytes_ = 0;
  // 0 if it is not known.
  uint64_t total_bytes_ = 0;
};

}  // namespace tercet::remote
