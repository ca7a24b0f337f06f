#include "cli/json_record.h"

#include <fmt/core.h>

namespace tercet::cli {
namespace {

std::string JsonString(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    if (static_cast<uint8_t>(c) < 0x20) {
      json += fmt::format("\\u{:04X}", static_cast<uint8_t>(c));
      continue;
    }
    if (c == '"' || c == '\\') json += '\\';
    json += c;
  }
  return json + '"';
}

}  // namespace

JsonRecord& JsonRecord::Add(std::string_view name, uint64_t number) {
  return AddField(name, std::to_string(number));
}

JsonRecord& JsonRecord::Add(std::string_view name, std::string_view text) {
  return AddField(name, JsonString(text));
}

JsonRecord& JsonRecord::AddNull(std::string_view name) { return AddField(name, "null"); }

std::string JsonRecord::Line() const { return "{" + fields_ + "}\n"; }

JsonRecord& JsonRecord::AddField(std::string_view name, std::string_view json) {
  fields_ += fmt::format("{}{}: {}", fields_.empty() ? "" : ", ", JsonString(name), json);
  return *this;
}

}  // namespace tercet::cli
