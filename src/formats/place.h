// Lines and columns, for error messages.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <string_view>

namespace tercet::formats {

// The number of line ends in `text`. A line ends with LF, CR or CRLF.
uint64_t CountLineEnds(std::string_view text);

// A place in a text. Both numbers start at 1, and columns count code points.
class Place {
 public:
  Place() = default;
  explicit Place(uint64_t line) : line_(line) {}

  uint64_t line() const { return line_; }
  uint64_t column() const { return column_; }

  // Moves past `text`. It does not matter how a text is cut into calls.
  void Advance(std::string_view text);

  // `status` with "name:line:column: " before its message.
  absl::Status Locate(std::string_view name, const absl::Status& status) const;

 private:
  uint64_t line_ = 1;
  uint64_t column_ = 1;
  bool after_return_ = false;
};

}  // namespace tercet::formats
