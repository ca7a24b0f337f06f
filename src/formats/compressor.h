// Streaming gzip, bzip2 and zstd compression.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <memory>
#include <span>
#include <string_view>

#include "tercet/rdf_io.h"

namespace tercet::formats {

class Compressor {
 public:
  // Returns null for Compression::kNone.
  static absl::StatusOr<std::unique_ptr<Compressor>> Create(Compression compression);

  Compressor() = default;
  Compressor(const Compressor&) = delete;
  Compressor& operator=(const Compressor&) = delete;
  virtual ~Compressor() = default;

  // Takes `bytes` and gives `output` whatever is ready. With `last` it ends the archive.
  absl::Status Compress(std::string_view bytes, bool last, const WriteFunction& output);

 private:
  // Advances past what it reads of `in` and what it fills of `out`. With `last`, `in` is the rest
  // of the input, and the result says whether the archive is complete.
  virtual absl::StatusOr<bool> Step(std::string_view& in, std::span<char>& out, bool last) = 0;
};

}  // namespace tercet::formats
