// Settings in TOML.
#pragma once

#include <absl/status/statusor.h>

#include <string_view>

#include "tercet/config.h"

namespace tercet::config {

// Starts from the text's `preset` or `memory`, or else from Config::Detect, and applies its other
// settings. Errors start with "name:line:column".
absl::StatusOr<Config> ParseConfig(std::string_view text, std::string_view name);

}  // namespace tercet::config
