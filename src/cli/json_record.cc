#include "cli/json_record.h"

#include <fmt/core.h>

#include <utility>

#include "cli/text.h"

namespace tercet::cli {

JsonRecord& JsonRecord::Add(std::string_view name, uint64_t number) {
  return AddField(name, std::to_string(number));
}

JsonRecord& JsonRecord::Add(std::string_view name, std::string_view text) {
  return AddField(name, JsonString(text));
}

JsonRecord& JsonRecord::AddList(std::string_view name, std::span<const uint64_t> numbers) {
  std::string list;
  for (const uint64_t number : numbers)
    list += fmt::format("{}{}", list.empty() ? "" : ", ", number);
  return AddField(name, "[" + list + "]");
}

JsonRecord& JsonRecord::AddList(std::string_view name, std::span<const std::string> texts) {
  std::string list;
  for (const std::string& text : texts) list += (list.empty() ? "" : ", ") + JsonString(text);
  return AddField(name, "[" + list + "]");
}

JsonRecord& JsonRecord::AddFlag(std::string_view name, bool flag) {
  return AddField(name, flag ? "true" : "false");
}

JsonRecord& JsonRecord::AddNull(std::string_view name) { return AddField(name, "null"); }

JsonRecord& JsonRecord::AddField(std::string_view name, std::string_view json) {
  fields_ += fmt::format("{}{}: {}", fields_.empty() ? "" : ", ", JsonString(name), json);
  return *this;
}

std::string JsonArray::Next(const JsonRecord& record) {
  return (std::exchange(begun_, true) ? ",\n  " : "[\n  ") + record.Text();
}

}  // namespace tercet::cli
