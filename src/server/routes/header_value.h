// Taking apart the values of headers such as Content-Type and Accept.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>
#include <string_view>

#include "server/http/header_text.h"

namespace tercet::server::routes {

// Removes the text up to the first `separator` outside quotes from `list`, and returns it trimmed.
std::string_view TakeItem(std::string_view& list, char separator);

// A value such as `text/turtle; charset="utf-8"`. It refers to the text that it was made from.
class HeaderValue {
 public:
  explicit HeaderValue(std::string_view text) : parameters_(text) {
    word_ = TakeItem(parameters_, ';');
  }

  // What comes before the parameters.
  std::string_view word() const { return word_; }
  bool Is(std::string_view word) const { return SameIgnoringCase(word_, word); }
  // The value, without its quotes.
  std::optional<std::string> Parameter(std::string_view name) const;

 private:
  std::string_view word_;
  std::string_view parameters_;
};

// The encoding that a Content-Type names, or else nothing. An unknown one has status 415.
absl::StatusOr<std::string> CharsetOf(const HeaderValue& content_type);

}  // namespace tercet::server::routes
