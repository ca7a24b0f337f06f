#include "cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "base/nearest_name.h"
#include "cli/errors.h"
#include "cli/help.h"

namespace tercet::cli {
namespace {

struct OptionAdder {
  CLI::App& app;
  const std::string& name;

  CLI::Option* operator()(bool* target) const { return app.add_flag(name, *target); }
  CLI::Option* operator()(std::string* target) const {
    return app.add_option(name, *target)->required();
  }
  CLI::Option* operator()(std::optional<std::string>* target) const {
    return app.add_option_function<std::string>(
        name, [target](const std::string& text) { *target = text; });
  }
  CLI::Option* operator()(std::vector<std::string>* target) const {
    CLI::Option* option = app.add_option(name, *target);
    // One value for each use, so that it does not swallow the positional arguments after it.
    return name.starts_with('-') ? option->allow_extra_args(false) : option->required();
  }
};

std::vector<std::string> LongOptionNames(const Parameters& parameters) {
  std::vector<std::string> names = {"--help"};
  for (const Parameter& parameter : parameters) {
    const size_t start = parameter.name.find("--");
    if (start != std::string::npos) names.push_back(parameter.name.substr(start));
  }
  return names;
}

}  // namespace

absl::StatusOr<std::optional<std::string>> ParseArguments(const CommandSpec& spec,
                                                          const Parameters& parameters,
                                                          std::span<const std::string> arguments) {
  CLI::App app;
  // CLI11 would report a missing argument before the misspelt option that explains it.
  app.allow_extras();
  for (const Parameter& parameter : parameters) {
    CLI::Option* option = std::visit(OptionAdder{app, parameter.name}, parameter.target);
    // For the error about a missing value.
    option->type_name(parameter.value_name);
  }
  absl::Status status;
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return CommandHelp(spec, parameters);
  } catch (const CLI::ParseError& error) {
    status = UsageError(error.what());
  }
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    if (!extra.starts_with("--")) return UsageError("unexpected argument '" + extra + "'");
    return UsageError(
        "unknown option " + extra +
        base::NearMiss(extra.substr(0, extra.find('=')), LongOptionNames(parameters)));
  }
  RETURN_IF_ERROR(status);
  return std::nullopt;
}

}  // namespace tercet::cli
