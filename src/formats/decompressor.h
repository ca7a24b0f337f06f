// gzip, bzip2 and zstd behind one interface.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <memory>
#include <span>
#include <string_view>

namespace tercet::formats {

// Decodes an archive, which is one or more members (frames, streams) end to end.
class Decompressor {
 public:
  // The bytes that Recognise needs, unless the data is shorter.
  static constexpr size_t kSignatureBytes = 10;

  // The decompressor for data that begins with `start`, or null if it is not compressed.
  static std::unique_ptr<Decompressor> Recognise(std::string_view start);

  Decompressor() = default;
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  virtual ~Decompressor() = default;

  virtual std::string_view name() const = 0;
  // Removes what it reads from the front of `in` and what it fills from the front of `out`.
  // Returns whether a member ended; the next call then begins another.
  virtual absl::StatusOr<bool> Step(std::span<char>& in, std::span<char>& out) = 0;
};

}  // namespace tercet::formats
