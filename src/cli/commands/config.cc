#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/json_record.h"
#include "cli/shared_flags.h"

namespace tercet::cli {
namespace {

std::string ConfigAsJson(const Config& config) {
  return JsonRecord()
      .Add("memory_budget_bytes", config.memory_budget_bytes)
      .Add("estimated_memory_bytes", config.EstimatedMemoryBytes())
      .Add("block_cache_bytes", config.block_cache_bytes)
      .Add("adjacency_cache_bytes", config.adjacency_cache_bytes)
      .Add("index_and_filter_bytes", config.index_and_filter_bytes)
      .Add("write_buffer_bytes", config.write_buffer_bytes)
      .Add("write_buffers", config.write_buffers)
      .Add("max_open_files", config.max_open_files)
      .Add("threads", config.threads)
      .Add("keep_versions", config.keep_versions)
      .AddFlag("dense", config.dense)
      .Add("compact_after_percent", config.compact_after_percent)
      .Add("vacuum_after_percent", config.vacuum_after_percent)
      .Line();
}

class ConfigCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    parameters.push_back({"--json", &json_, "", "Print one JSON object"});
    flags_.Declare(parameters);
  }

  absl::Status Run() override {
    ASSIGN_OR_RETURN(const Config config, flags_.Resolve());
    return Print(json_ ? ConfigAsJson(config) : config.Summary());
  }

 private:
  ConfigFlags flags_;
  bool json_ = false;
};

}  // namespace

CommandSpec ConfigSpec() {
  return {.name = "config",
          .summary = "Show the memory and file settings in force",
          .details = "Any command that opens a store with the same flags uses these settings.",
          .examples = {"tercet config --memory 512MB", "tercet config --preset write_heavy --json"},
          .make = MakeCommand<ConfigCommand>};
}

}  // namespace tercet::cli
