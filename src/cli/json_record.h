// The output of --json.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "tercet/term.h"

namespace tercet::cli {

// One flat JSON object, with its fields in the order in which they were added.
class JsonRecord {
 public:
  JsonRecord& Add(std::string_view name, uint64_t number);
  JsonRecord& Add(std::string_view name, std::string_view text);
  JsonRecord& AddList(std::string_view name, std::span<const uint64_t> numbers);
  JsonRecord& AddList(std::string_view name, std::span<const std::string> texts);
  // A statement is a list of its terms, in N-Triples syntax.
  JsonRecord& Add(std::string_view name, const Statement& statement);
  JsonRecord& AddList(std::string_view name, std::span<const Statement> statements);
  JsonRecord& AddList(std::string_view name, std::span<const JsonRecord> records);
  JsonRecord& AddFlag(std::string_view name, bool flag);
  JsonRecord& AddNull(std::string_view name);

  std::string Text() const { return "{" + fields_ + "}"; }
  std::string Line() const { return Text() + "\n"; }

 private:
  JsonRecord& AddField(std::string_view name, std::string_view json);

  std::string fields_;
};

// The text of an array, piece by piece, with a line for each record.
class JsonArray {
 public:
  std::string Next(const JsonRecord& record);
  std::string_view End() const { return begun_ ? "\n]\n" : "[]\n"; }

 private:
  bool begun_ = false;
};

}  // namespace tercet::cli
