// Finding the encoding of a text, and turning it into UTF-8.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>
#include <string_view>

#include "formats/input.h"

namespace tercet::formats {

struct Encoding {
  // As ICU knows it. Empty for UTF-8.
  std::string name;
  // The size of the byte order mark that the text begins with.
  size_t mark_bytes = 0;
};

// The encoding of a text that begins with `start`. The first of these that has a say decides: a
// byte order mark, the zeros of UTF-16 or UTF-32, `given`, an XML declaration, and UTF-8.
absl::StatusOr<Encoding> ChooseEncoding(std::string_view start, std::string_view given);

// The text of `bytes` as UTF-8. Bytes that the encoding does not have are InvalidArgument, with
// `name` and their place, once the text before them has been read.
absl::StatusOr<std::unique_ptr<Input>> DecodeInput(std::unique_ptr<Input> bytes,
                                                   const std::string& encoding, std::string name);

// The error for a byte that should be UTF-8 and is not.
absl::Status NotUtf8(char byte);

}  // namespace tercet::formats
