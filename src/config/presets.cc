#include "base/nearest_name.h"
#include "base/status.h"
#include "config/config_file.h"
#include "tercet/config.h"

namespace tercet {
namespace {

struct PresetText {
  std::string_view name;
  std::string_view toml;
};

// cmake/Presets.cmake writes one row for each of config/*.toml.
constexpr PresetText kPresetTexts[] = {
#include "config/preset_rows.inc"
};

}  // namespace

absl::StatusOr<Config> Config::Preset(std::string_view name) {
  for (const PresetText& preset : kPresetTexts) {
    if (preset.name == name) return config::ParseConfig(preset.toml, name);
  }
  return base::InvalidArgument("unknown preset '{}'; {}", base::Excerpt(name),
                               base::SuggestName(name, PresetNames()));
}

std::vector<std::string> Config::PresetNames() {
  std::vector<std::string> names;
  for (const PresetText& preset : kPresetTexts) names.emplace_back(preset.name);
  return names;
}

}  // namespace tercet
