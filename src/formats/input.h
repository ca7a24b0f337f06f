// The bytes of a document, after decompression.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "tercet/rdf_io.h"

namespace tercet::formats {

// Use it from one thread at a time. It does not refer to the Document after Open.
class Input {
 public:
  // Recognises gzip, bzip2 and zstd from the first bytes. `on_read`, if set, is told the size of
  // each piece before decompression, and an error from it ends the reading.
  static absl::StatusOr<std::unique_ptr<Input>> Open(const Document& document,
                                                     std::function<absl::Status(uint64_t)> on_read);
  virtual ~Input() = default;

  // Fills the front of `buffer`, which must not be empty, and returns the number of bytes: 0 only
  // at the end. A damaged or cut-off archive is DataLoss, with the document's name in the message.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

}  // namespace tercet::formats
