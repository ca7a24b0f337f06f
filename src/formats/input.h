// The text of a document. This is the one place that turns files, as they were saved, into UTF-8.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "tercet/rdf_io.h"

namespace tercet::formats {

class TextInput;

// Use it from one thread at a time.
class Input {
 public:
  // Undoes gzip, bzip2 and zstd, decodes the text and drops its byte order mark. Refuses files that
  // are known to be something else, such as a zip archive or an HTML page. `on_read`, if set, is
  // told the size of each piece before decompression, and an error from it ends the reading. The
  // result does not refer to `document`.
  static absl::StatusOr<std::unique_ptr<TextInput>> Open(
      const Document& document, std::function<absl::Status(uint64_t)> on_read);
  virtual ~Input() = default;

  // Fills the front of `buffer`, which must not be empty, and returns the number of bytes: 0 only
  // at the end. A damaged or cut-off archive is DataLoss, with the document's name in the message.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// An input whose start can be seen before it is read. The rest passes through without a copy.
class TextInput final : public Input {
 public:
  // What is enough to tell a text's kind, though not its syntax.
  static constexpr size_t kStartBytes = 2048;

  explicit TextInput(std::unique_ptr<Input> source) : source_(std::move(source)) {}

  // The first `size` bytes, or all if there are fewer. An error among them is left for Read to
  // give. Call it before Read; the view lasts until the next call of either.
  std::string_view Peek(size_t size);
  // The error that has cut Peek's bytes short, if any.
  const absl::Status& failure() const { return failure_; }
  // Drops bytes that Peek has shown.
  void Skip(size_t size) { start_.erase(0, size); }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override;

 private:
  const std::unique_ptr<Input> source_;
  std::string start_;
  size_t delivered_ = 0;
  absl::Status failure_;
};

}  // namespace tercet::formats
