#include "config/config_file.h"

#include <toml++/toml.h>

#include <algorithm>

#include "base/nearest_name.h"
#include "base/status.h"
#include "base/utf8.h"
#include "config/budget.h"
#include "config/machine.h"
#include "config/settings.h"
#include "formats/place.h"
#include "tercet/rdf_io.h"

namespace tercet {
namespace config {
namespace {

constexpr size_t kLargestConfigFileBytes = 16 * kKiB;
constexpr std::string_view kPresetKey = "preset";
constexpr std::string_view kMemoryKey = "memory";

std::string PlaceIn(std::string_view name, const toml::source_region& region) {
  return fmt::format("{}:{}:{}", name, region.begin.line, region.begin.column);
}

absl::Status CheckKey(std::string_view key) {
  std::vector<std::string> known = {std::string(kPresetKey), std::string(kMemoryKey)};
  for (const Setting& setting : Settings()) known.emplace_back(setting.name);
  if (std::ranges::find(known, key) != known.end()) return absl::OkStatus();
  return base::InvalidArgument("unknown setting '{}'; {}", base::Excerpt(key),
                               base::SuggestName(key, known));
}

absl::StatusOr<uint64_t> CountValue(std::string_view key, const toml::node& node) {
  const auto* number = node.as_integer();
  if (number != nullptr && number->get() >= 0) return static_cast<uint64_t>(number->get());
  return base::InvalidArgument("{} must be a positive whole number, without quotes", key);
}

absl::StatusOr<uint64_t> SizeValue(std::string_view key, const toml::node& node) {
  if (const auto* text = node.as_string()) return ParseByteSize(text->get());
  if (absl::StatusOr<uint64_t> bytes = CountValue(key, node); bytes.ok()) return bytes;
  return base::InvalidArgument("{} must be a number of bytes or a size such as \"512MB\"", key);
}

absl::StatusOr<uint64_t> ValueOf(const Setting& setting, const toml::node& node) {
  if (setting.size != nullptr) return SizeValue(setting.name, node);
  if (setting.flag == nullptr) return CountValue(setting.name, node);
  if (const auto* flag = node.as_boolean()) return flag->get() ? 1 : 0;
  return base::InvalidArgument("{} must be true or false, without quotes", setting.name);
}

absl::Status ApplyPreset(const toml::node& node, Config& config) {
  const auto* text = node.as_string();
  if (text == nullptr) {
    return base::InvalidArgument("preset must be a name in quotes, such as \"development\"");
  }
  ASSIGN_OR_RETURN(config, Config::Preset(text->get()));
  return absl::OkStatus();
}

absl::Status ApplyBudget(const toml::node& node, Config& config) {
  ASSIGN_OR_RETURN(const uint64_t budget_bytes, SizeValue(kMemoryKey, node));
  ASSIGN_OR_RETURN(config, Config::ForBudget(budget_bytes));
  return absl::OkStatus();
}

absl::Status ApplySetting(const Setting& setting, const toml::node& node, Config& config) {
  ASSIGN_OR_RETURN(const uint64_t value, ValueOf(setting, node));
  RETURN_IF_ERROR(setting.Check(value));
  setting.Set(config, value);
  return absl::OkStatus();
}

// The settings that the table's own are applied to.
absl::StatusOr<Config> StartingPoint(const toml::table& table, std::string_view name) {
  const toml::node* preset = table.get(kPresetKey);
  const toml::node* memory = table.get(kMemoryKey);
  if (preset == nullptr && memory == nullptr) return Config::Detect();
  if (preset != nullptr && memory != nullptr) {
    return base::InvalidArgument("{}: preset and memory both set the budget; keep one of them",
                                 PlaceIn(name, memory->source()));
  }
  Config config;
  RETURN_IF_ERROR(preset != nullptr
                      ? base::At(PlaceIn(name, preset->source()), ApplyPreset(*preset, config))
                      : base::At(PlaceIn(name, memory->source()), ApplyBudget(*memory, config)));
  return config;
}

absl::StatusOr<Config> FromTable(const toml::table& table, std::string_view name) {
  for (const auto& [key, node] : table) {
    RETURN_IF_ERROR(base::At(PlaceIn(name, key.source()), CheckKey(key.str())));
  }
  ASSIGN_OR_RETURN(Config config, StartingPoint(table, name));
  bool resized = false;
  for (const Setting& setting : Settings()) {
    const toml::node* node = table.get(setting.name);
    if (node == nullptr) continue;
    RETURN_IF_ERROR(base::At(PlaceIn(name, node->source()), ApplySetting(setting, *node, config)));
    if (setting.size == &Config::adjacency_cache_bytes) continue;
    resized |= setting.size != nullptr || setting.count == &Config::write_buffers;
  }
  if (!table.contains("adjacency_cache_bytes")) {
    config.adjacency_cache_bytes = Share(config.block_cache_bytes, kAdjacencyCachePercent);
  }
  if (resized && !table.contains(kMemoryKey)) {
    config.memory_budget_bytes =
        std::clamp(config.EstimatedMemoryBytes(), kSmallestBudgetBytes, kLargestSizeBytes);
    if (!table.contains("index_and_filter_bytes")) {
      config.index_and_filter_bytes = Share(config.memory_budget_bytes, kIndexAndFilterPercent);
    }
  }
  config.max_open_files = FitOpenFiles(config.max_open_files);
  RETURN_IF_ERROR(base::At(name, config.Validate()));
  return config;
}

// TOML has only LF, CRLF and UTF-8. Every setting and value is ASCII, so the encoding of a comment
// does not matter.
absl::Status RepairForToml(std::string& text, std::string_view name) {
  bool in_comment = false;
  for (size_t at = 0; at < text.size();) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (rest.starts_with('\r') && !rest.starts_with("\r\n")) text[at] = '\n';
    in_comment = text[at] == '#' || (in_comment && text[at] != '\n');
    const size_t size = base::DecodeUtf8(rest).size;
    if (size == 0 && !in_comment) {
      formats::Place place;
      place.Advance({text.data(), at});
      return place.Locate(name, base::InvalidArgument(
                                    "the byte 0x{:02X} is not valid UTF-8; write settings in ASCII",
                                    static_cast<unsigned char>(text[at])));
    }
    if (size == 0) text[at] = '?';
    at += std::max<size_t>(size, 1);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Config> ParseConfig(std::string_view text, std::string_view name) {
  try {
    return FromTable(toml::parse(text), name);
  } catch (const toml::parse_error& error) {
    return base::InvalidArgument(
        "{}: {}; write each setting on its own line, as in memory = \"512MB\"",
        PlaceIn(name, error.source()), base::Excerpt(error.description(), 200));
  }
}

}  // namespace config

absl::StatusOr<Config> Config::FromFile(const std::filesystem::path& path) {
  Document document = Document::File(path);
  document.name = base::Excerpt(path.native(), 4096);
  absl::StatusOr<std::string> text = ReadText(document, config::kLargestConfigFileBytes);
  if (absl::IsOutOfRange(text.status())) {
    return base::InvalidArgument("{}: a file of settings is at most {}; is this the right file?",
                                 document.name, FormatByteSize(config::kLargestConfigFileBytes));
  }
  RETURN_IF_ERROR(text.status());
  RETURN_IF_ERROR(config::RepairForToml(*text, document.name));
  return config::ParseConfig(*text, document.name);
}

}  // namespace tercet
