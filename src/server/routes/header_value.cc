#include "server/routes/header_value.h"

#include <algorithm>

#include "base/status.h"
#include "server/http/exchange.h"
#include "tercet/rdf_io.h"

namespace tercet::server::routes {

std::string_view TakeItem(std::string_view& list, char separator) {
  size_t end = 0;
  for (bool quoted = false; end < list.size() && (quoted || list[end] != separator); ++end) {
    if (list[end] == '"') {
      quoted = !quoted;
    } else if (quoted && list[end] == '\\') {
      ++end;
    }
  }
  const std::string_view item = list.substr(0, end);
  list.remove_prefix(std::min(end + 1, list.size()));
  return WithoutBlanks(item);
}

std::optional<std::string> HeaderValue::Parameter(std::string_view name) const {
  for (std::string_view rest = parameters_; !rest.empty();) {
    std::string_view value = TakeItem(rest, ';');
    if (!SameIgnoringCase(TakeItem(value, '='), name)) continue;
    value = WithoutBlanks(value);
    if (!value.starts_with('"')) return std::string(value);
    std::string unquoted;
    for (size_t at = 1; at < value.size() && value[at] != '"'; ++at) {
      if (value[at] == '\\' && at + 1 < value.size()) ++at;
      unquoted += value[at];
    }
    return unquoted;
  }
  return std::nullopt;
}

absl::StatusOr<std::string> CharsetOf(const HeaderValue& content_type) {
  std::string charset = content_type.Parameter("charset").value_or("");
  if (charset.empty()) return charset;
  const absl::Status known = CheckEncoding(charset);
  if (!known.ok()) return WithHttpStatus(415, base::At("charset", known));
  return charset;
}

}  // namespace tercet::server::routes
