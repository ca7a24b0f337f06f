// Parsing one command's arguments. The only code that sees CLI11, which is slow to compile.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <span>
#include <string>

#include "cli/command.h"

namespace tercet::cli {

// Fills the targets of `parameters` from the arguments after the command's name. Returns the text
// of the help instead if they ask for it.
absl::StatusOr<std::optional<std::string>> ParseArguments(const CommandSpec& spec,
                                                          const Parameters& parameters,
                                                          std::span<const std::string> arguments);

}  // namespace tercet::cli
