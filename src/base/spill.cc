#include "base/spill.h"

#include <algorithm>
#include <cstring>

#include "base/coding.h"
#include "base/status.h"

namespace tercet::base {

void SpillWriter::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t size = std::min(bytes.size(), buffer_.size());
    Advance(std::copy_n(bytes.data(), size, Room(size)));
    bytes.remove_prefix(size);
  }
}

void SpillWriter::WriteVarint(uint64_t value) {
  Advance(StoreVarint(value, Room(kMaxVarintBytes)));
}

void SpillWriter::Drain() {
  if (status_.ok()) status_ = file_->WriteAt(flushed_, {buffer_.data(), used_});
  flushed_ += used_;
  used_ = 0;
}

absl::StatusOr<SpillRange> SpillWriter::Flush(uint64_t begin) {
  Drain();
  RETURN_IF_ERROR(status_);
  return SpillRange{file_, begin, flushed_};
}

SpillReader::SpillReader(SpillRange range, size_t buffer_bytes)
    : range_(std::move(range)),
      buffer_(std::min<uint64_t>(buffer_bytes, range_.end - range_.begin + 256)) {}

void SpillReader::Refill(size_t bytes) {
  const size_t kept = filled_ - std::min(at_, filled_);
  if (range_.begin == range_.end && at_ + bytes <= buffer_.size()) return;
  std::memmove(buffer_.data(), buffer_.data() + filled_ - kept, kept);
  at_ = 0;
  filled_ = kept;
  const size_t wanted = std::min<uint64_t>(buffer_.size() - kept, range_.end - range_.begin);
  const absl::StatusOr<size_t> read =
      range_.file->ReadAt(range_.begin, {buffer_.data() + kept, wanted});
  if (read.ok() && *read == wanted) {
    range_.begin += wanted;
    filled_ += wanted;
    return;
  }
  status_ = read.ok() ? DataLoss("a temporary file was cut short") : read.status();
  range_.begin = range_.end;
  filled_ = 0;
  std::ranges::fill(buffer_, 0);
}

void SpillReader::Read(std::span<char> bytes) {
  while (!bytes.empty()) {
    const size_t size = std::min(bytes.size(), buffer_.size());
    const char* from = Peek(size);
    std::memcpy(bytes.data(), from, size);
    Advance(from + size);
    bytes = bytes.subspan(size);
  }
}

uint64_t SpillReader::ReadVarint() {
  std::string_view bytes(Peek(kMaxVarintBytes), kMaxVarintBytes);
  const uint64_t value = TakeVarint(bytes).value_or(0);
  Advance(bytes.data());
  return value;
}

}  // namespace tercet::base
