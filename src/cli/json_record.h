// The output of --json.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tercet::cli {

// One flat JSON object, with its fields in the order in which they were added.
class JsonRecord {
 public:
  JsonRecord& Add(std::string_view name, uint64_t number);
  // `text` must be UTF-8.
  JsonRecord& Add(std::string_view name, std::string_view text);
  JsonRecord& AddNull(std::string_view name);

  // The object and a line end.
  std::string Line() const;

 private:
  JsonRecord& AddField(std::string_view name, std::string_view json);

  std::string fields_;
};

}  // namespace tercet::cli
