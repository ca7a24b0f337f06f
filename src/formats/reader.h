// Reads a document of any format and compression into a sink.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "formats/sink.h"
#include "formats/text_limits.h"
#include "tercet/rdf_io.h"

namespace tercet::formats {

struct ParseOptions {
  // Skips bad statements, and gives the error of each to `on_skipped` on the parsing thread.
  bool lenient = false;
  std::function<void(const absl::Status&)> on_skipped = {};
  // Told of each piece of input that is read, by its size before decompression. An error from it
  // ends the reading, which is how a caller cancels.
  std::function<absl::Status(uint64_t bytes)> on_read = {};
  size_t max_unbroken_bytes = kMaxUnbrokenBytes;
};

// Whole lines of a document, about a mebibyte of them. Reusing one reuses its memory.
struct LineChunk {
  std::string text;
  uint64_t first_line = 1;
};

// Statements that name no graph are delivered in Document::graph.
class Reader {
 public:
  static absl::StatusOr<std::unique_ptr<Reader>> Open(const Document& document,
                                                      ParseOptions options);
  virtual ~Reader() = default;

  // Parses the whole document on this thread.
  virtual absl::Status ReadAll(Sink& sink) = 0;

  // Whether the format has one statement a line, so that the calls below can replace ReadAll.
  virtual bool splits_into_lines() const = 0;
  // Reads the next lines, or returns false at the end. One thread at a time may call it.
  virtual absl::StatusOr<bool> NextChunk(LineChunk& chunk) = 0;
  // Any number of threads may parse chunks at once. It may overwrite the chunk's text.
  virtual absl::Status ParseChunk(LineChunk& chunk, Sink& sink) const = 0;
};

}  // namespace tercet::formats
