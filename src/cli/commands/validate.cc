#include <fmt/core.h>

#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/shared_flags.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

class ValidateCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    parameters.push_back(
        {"FILE", &files_, "", "RDF files, plain or compressed; - is standard input"});
    input_.Declare(parameters);
  }

  absl::Status Run() override {
    uint64_t failures = 0;
    for (const std::string& file : files_) {
      absl::Status status = Validate(file);
      if (status.ok()) continue;
      if (files_.size() == 1 || ExitStatusOf(status) == ExitStatus::kWrongUsage) return status;
      ReportError(MessageOf(status));
      ++failures;
    }
    if (failures == 0) return absl::OkStatus();
    return Failure(
        fmt::format("{} of {} failed", Grouped(failures), Counted(files_.size(), "file")));
  }

 private:
  absl::Status Validate(const std::string& file) const {
    ASSIGN_OR_RETURN(const Document document, input_.Resolve(file));
    uint64_t statements = 0;
    const auto count = [&statements](const Statement&) {
      ++statements;
      return absl::OkStatus();
    };
    RETURN_IF_ERROR(ReadRdf(document, {.on_statement = count}));
    Note(fmt::format("{}: valid, {}", document.name, Counted(statements, "statement")));
    return absl::OkStatus();
  }

  std::vector<std::string> files_;
  InputFlags input_;
};

}  // namespace

CommandSpec ValidateSpec() {
  return {.name = "validate",
          .summary = "Check the syntax of RDF files",
          .details =
              "Reports the first error in each file, as file:line:column, and fails if "
              "there is any.",
          .examples = {"tercet validate data/*.ttl"},
          .make = MakeCommand<ValidateCommand>};
}

}  // namespace tercet::cli
