// Streams of bytes in temporary files, for work that outgrows memory.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "base/file.h"

namespace tercet::base {

// A stretch of a temporary file. The file goes with the last stretch that names it.
struct SpillRange {
  std::shared_ptr<const File> file;
  uint64_t begin = 0;
  uint64_t end = 0;
};

// Writes a file from an offset on. A failure is remembered and reported by Flush, which keeps
// checks out of the loops that write.
class SpillWriter {
 public:
  SpillWriter(std::shared_ptr<const File> file, uint64_t offset, size_t buffer_bytes)
      : file_(std::move(file)), flushed_(offset), buffer_(buffer_bytes) {}

  // Where the next byte goes.
  uint64_t offset() const { return flushed_ + used_; }
  // Room for `bytes`, which must fit the buffer. Pass the end of what was written to Advance.
  char* Room(size_t bytes) {
    if (buffer_.size() - used_ < bytes) [[unlikely]] {
      Drain();
    }
    return buffer_.data() + used_;
  }
  void Advance(const char* end) { used_ = end - buffer_.data(); }

  void Write(std::string_view bytes);
  void WriteVarint(uint64_t value);

  // Makes everything so far readable, and returns the stretch from `begin` to here.
  absl::StatusOr<SpillRange> Flush(uint64_t begin);

 private:
  void Drain();

  std::shared_ptr<const File> file_;
  uint64_t flushed_;
  std::vector<char> buffer_;
  size_t used_ = 0;
  absl::Status status_;
};

// Reads a stretch back. After a failure it is at its end and gives zeros; check status() then.
class SpillReader {
 public:
  SpillReader(SpillRange range, size_t buffer_bytes);

  bool at_end() const { return at_ >= filled_ && range_.begin == range_.end; }
  const absl::Status& status() const { return status_; }

  // The next `bytes` bytes, which must fit the buffer. Those past the end have no particular
  // value. Pass the end of what was used to Advance.
  const char* Peek(size_t bytes) {
    if (filled_ < at_ + bytes) [[unlikely]] {
      Refill(bytes);
    }
    return buffer_.data() + at_;
  }
  void Advance(const char* end) { at_ = end - buffer_.data(); }

  void Read(std::span<char> bytes);
  uint64_t ReadVarint();

 private:
  void Refill(size_t bytes);

  SpillRange range_;  // What is not yet in the buffer.
  std::vector<char> buffer_;
  size_t at_ = 0;
  size_t filled_ = 0;
  absl::Status status_;
};

}  // namespace tercet::base
