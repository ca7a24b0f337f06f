// A file's bytes as memory.
#pragma once

#include <absl/status/statusor.h>

#include <string_view>
#include <utility>

#include "base/file.h"

namespace tercet::base {

// It is read-only, and outlives the file's descriptor and name. Reading bytes that the file does
// not have ends the process.
class Mapping {
 public:
  // The first `bytes` bytes of `file`.
  static absl::StatusOr<Mapping> Of(const File& file, uint64_t bytes);

  Mapping() = default;
  Mapping(Mapping&& other) noexcept : bytes_(std::exchange(other.bytes_, {})) {}
  Mapping& operator=(Mapping&& other) noexcept {
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Mapping();

  std::string_view bytes() const { return bytes_; }

 private:
  std::string_view bytes_;
};

}  // namespace tercet::base
