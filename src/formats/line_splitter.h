// Cuts a stream into chunks of whole lines, which can be parsed in parallel.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "formats/input.h"
#include "formats/reader.h"
#include "formats/text_limits.h"

namespace tercet::formats {

class LineSplitter {
 public:
  struct Sizes {
    // What is read at a time. A chunk also has the start of its first line, which was read before.
    size_t chunk_bytes = size_t{1} << 20;
    size_t max_line_bytes = kMaxUnbrokenBytes;
  };

  // Errors call the input `name`. Both must outlive the splitter.
  LineSplitter(std::string_view name, Input& input, Sizes sizes)
      : name_(name), input_(input), sizes_(sizes) {}

  // Returns false at the end. After an error, every call returns that error.
  absl::StatusOr<bool> Next(LineChunk& chunk);

 private:
  // Puts the next whole lines at the front of `text`, and returns their size.
  absl::StatusOr<size_t> TakeLines(std::string& text);
  // Reads into `text` after its first `size` bytes, until it has `wanted` or the input ends.
  absl::Status Fill(std::string& text, size_t& size, size_t wanted);

  std::string_view name_;
  Input& input_;
  Sizes sizes_;
  // What was read beyond the last whole line.
  std::string rest_;
  uint64_t next_line_ = 1;
  bool ended_ = false;
  absl::Status failure_;
};

}  // namespace tercet::formats
