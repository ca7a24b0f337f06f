#include "base/status.h"

#include <cerrno>
#include <system_error>

#include "base/utf8.h"

namespace tercet::base {

absl::Status MakeError(absl::StatusCode code, std::string_view message) {
  return {code, absl::string_view(message.data(), message.size())};
}

absl::Status FormatError(absl::StatusCode code, fmt::string_view format,
                         fmt::format_args arguments) {
  return MakeError(code, fmt::vformat(format, arguments));
}

absl::Status At(std::string_view place, const absl::Status& status) {
  if (status.ok()) return status;
  return MakeError(status.code(), fmt::format("{}: {}", place, Message(status)));
}

absl::Status SystemError(int error_number, std::string_view action) {
  const std::string reason = std::generic_category().message(error_number);
  switch (error_number) {
    case ENOENT:
      return NotFound("{}: {}", action, reason);
    case EACCES:
    case EPERM:
    case EROFS:
      return PermissionDenied("{}: {}", action, reason);
    case ENOSPC:
    case EDQUOT:
      return ResourceExhausted("{}: {}; free some disk space and try again", action, reason);
    case EMFILE:
      return ResourceExhausted("{}: {}; raise the limit with ulimit -n", action, reason);
    case ENOMEM:
      return ResourceExhausted("{}: {}", action, reason);
    case EISDIR:
    case ENOTDIR:
    case ENAMETOOLONG:
      return InvalidArgument("{}: {}", action, reason);
    default:
      return Unavailable("{}: {}", action, reason);
  }
}

std::string Excerpt(std::string_view text, size_t max_bytes) {
  std::string excerpt;
  while (!text.empty() && excerpt.size() < max_bytes) {
    const CodePoint point = DecodeUtf8(text);
    if (point.size == 0) {
      excerpt += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
    } else if (point.value < 0x20 || (point.value >= 0x7F && point.value < 0xA0)) {
      excerpt += fmt::format("\\u{:04X}", static_cast<uint32_t>(point.value));
    } else {
      excerpt += text.substr(0, point.size);
    }
    text.remove_prefix(point.size == 0 ? 1 : point.size);
  }
  if (!text.empty()) excerpt += "...";
  return excerpt;
}

}  // namespace tercet::base
