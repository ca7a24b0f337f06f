#include "cli/json_record.h"

#include <fmt/core.h>

#include <array>
#include <functional>
#include <utility>

#include "cli/text.h"

namespace tercet::cli {
namespace {

template <typename Item, typename ToJson>
std::string JsonList(std::span<const Item> items, ToJson to_json) {
  std::string list;
  for (const Item& item : items) list += (list.empty() ? "" : ", ") + std::invoke(to_json, item);
  return "[" + list + "]";
}

std::string TermsAsJson(const Statement& statement) {
  const std::array terms = {&statement.subject, &statement.predicate, &statement.object,
                            &statement.graph};
  return JsonList(std::span(terms).first(statement.graph.empty() ? 3 : 4),
                  [](const Term* term) { return JsonString(term->ToString()); });
}

}  // namespace

JsonRecord& JsonRecord::Add(std::string_view name, uint64_t number) {
  return AddField(name, std::to_string(number));
}

JsonRecord& JsonRecord::Add(std::string_view name, std::string_view text) {
  return AddField(name, JsonString(text));
}

JsonRecord& JsonRecord::AddList(std::string_view name, std::span<const uint64_t> numbers) {
  return AddField(name, JsonList(numbers, [](uint64_t number) { return std::to_string(number); }));
}

JsonRecord& JsonRecord::AddList(std::string_view name, std::span<const std::string> texts) {
  return AddField(name, JsonList(texts, JsonString));
}

JsonRecord& JsonRecord::Add(std::string_view name, const Statement& statement) {
  return AddField(name, TermsAsJson(statement));
}

JsonRecord& JsonRecord::AddList(std::string_view name, std::span<const Statement> statements) {
  return AddField(name, JsonList(statements, TermsAsJson));
}

JsonRecord& JsonRecord::AddList(std::string_view name, std::span<const JsonRecord> records) {
  return AddField(name, JsonList(records, &JsonRecord::Text));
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
