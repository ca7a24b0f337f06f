#include <fmt/core.h>

#include <filesystem>

#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/shared_flags.h"
#include "cli/sparql_argument.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

class ValidateCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    parameters.push_back({"FILE", &files_, "",
                          "RDF files, plain or compressed, and SPARQL files; - is standard input"});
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
    const std::string extension =
        input_.format() ? "." + *input_.format() : std::filesystem::path(file).extension().native();
    if (extension == ".rq") return ValidateSparql<PreparedQuery>(file, "query");
    if (extension == ".ru") return ValidateSparql<PreparedUpdate>(file, "update");
    return ValidateRdf(file);
  }

  template <typename Prepared>
  absl::Status ValidateSparql(const std::string& file, std::string_view kind) const {
    ASSIGN_OR_RETURN(const SparqlText sparql, ReadSparql(file, input_.base()));
    RETURN_IF_ERROR(Prepared::Parse(sparql.text, sparql.options).status());
    Note(fmt::format("{}: valid SPARQL {}", sparql.options.name, kind));
    return absl::OkStatus();
  }

  absl::Status ValidateRdf(const std::string& file) const {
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
          .summary = "Check the syntax of RDF and SPARQL files",
          .details =
              "Reports the first error in each file, as file:line:column, and fails if "
              "there is any. A query is a .rq file and an update a .ru file; --format also takes "
              "rq and ru.",
          .examples = {"tercet validate data/*.ttl queries/*.rq"},
          .make = MakeCommand<ValidateCommand>};
}

}  // namespace tercet::cli
