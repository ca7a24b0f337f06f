// The texts of --help.
#pragma once

#include <span>
#include <string>

#include "cli/command.h"

namespace tercet::cli {

std::string ProgramHelp(std::span<const CommandSpec> commands);
std::string CommandHelp(const CommandSpec& spec, const Parameters& parameters);
// One line, such as "Usage: tercet load STORE FILE... [OPTIONS]".
std::string UsageLine(const CommandSpec& spec, const Parameters& parameters);

}  // namespace tercet::cli
