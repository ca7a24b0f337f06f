// Buffered and optionally compressed output, for any writer of text.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <memory>
#include <string>

#include "formats/compressor.h"
#include "tercet/rdf_io.h"

namespace tercet::formats {

// Append to text(), and call FlushIfFull after each item. The first error stays: nothing more is
// written, and later calls return it. Use it from one thread at a time.
class Output {
 public:
  static absl::StatusOr<Output> Create(Compression compression, WriteFunction write);

  std::string& text() { return text_; }
  absl::Status FlushIfFull() {
    return text_.size() < kFullBytes && status_.ok() ? absl::OkStatus() : Flush(/*last=*/false);
  }
  // Writes the rest and ends the archive. Later calls fail.
  absl::Status Finish();

 private:
  static constexpr size_t kFullBytes = 64 << 10;

  Output(std::unique_ptr<Compressor> compressor, WriteFunction write);

  absl::Status Flush(bool last);

  std::unique_ptr<Compressor> compressor_;  // Null without compression.
  WriteFunction write_;
  std::string text_;
  absl::Status status_;
};

}  // namespace tercet::formats
