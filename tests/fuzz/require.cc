#include "fuzz/require.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "base/hash.h"
#include "base/status.h"
#include "base/utf8.h"

namespace tercet::fuzz {

void Fail(std::string_view what, std::string_view detail) {
  throw std::runtime_error(fmt::format("{}: {}", what, base::Excerpt(detail, 2000)));
}

void RequireClear(const absl::Status& status) {
  if (status.ok()) return;
  REQUIRE(!absl::IsInternal(status) && !absl::IsUnknown(status), status.ToString());
  for (std::string_view rest = base::Message(status); !rest.empty();) {
    const base::CodePoint point = base::DecodeUtf8(rest);
    REQUIRE(point.size > 0 && point.value >= ' ', base::Message(status));
    rest.remove_prefix(point.size);
  }
}

void RequirePlace(const absl::Status& status, std::string_view name, std::string_view text) {
  if (status.ok()) return;
  RequireClear(status);
  const std::string_view message = base::Message(status);
  REQUIRE(message.starts_with(name), message);
  const char* at = message.data() + name.size();
  const char* end = message.data() + message.size();
  const auto number = [&] {
    REQUIRE(at != end && *at == ':', message);
    uint64_t value = 0;
    at = std::from_chars(at + 1, end, value).ptr;
    REQUIRE(value > 0, message);
    return value;
  };
  const uint64_t line_ends = std::ranges::count(text, '\n') + std::ranges::count(text, '\r');
  REQUIRE(number() <= line_ends + 1, message);
  number();
}

uint64_t ChoiceFor(std::string_view input) { return base::Hash(input); }

ReadFunction InPieces(std::string_view bytes, size_t step) {
  return [bytes, step](std::span<char> buffer) mutable {
    const size_t size = bytes.copy(buffer.data(), std::min(buffer.size(), step));
    bytes.remove_prefix(size);
    return size;
  };
}

Document DocumentOf(std::string_view bytes, Format format, size_t step) {
  Document document;
  document.name = "doc";
  document.format = format;
  document.open = [=] { return InPieces(bytes, step); };
  return document;
}

}  // namespace tercet::fuzz
