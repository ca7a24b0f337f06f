#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <utility>

#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/shared_flags.h"
#include "cli/sparql_argument.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

// The extension in lower case, without its dot and without that of any compression.
std::string KindOf(std::string name) {
  absl::AsciiStrToLower(&name);
  for (const std::string_view suffix : {".gz", ".bz2", ".zst"}) {
    if (name.ends_with(suffix)) name.resize(name.size() - suffix.size());
  }
  const size_t dot = name.find_last_of("./");
  return dot == std::string::npos || name[dot] == '/' ? "" : name.substr(dot + 1);
}

// The line and the column of an error that starts with "name:line:column", or else zeros.
std::pair<uint64_t, uint64_t> PlaceOfError(const absl::Status& error, std::string_view name) {
  std::string_view rest = MessageOf(error);
  rest.remove_prefix(std::min(name.size() + 1, rest.size()));
  std::pair<uint64_t, uint64_t> place;
  const char* end = rest.data() + rest.size();
  const char* colon = std::from_chars(rest.data(), end, place.first).ptr;
  if (colon != end) std::from_chars(colon + 1, end, place.second);
  return place;
}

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
    const std::string kind = KindOf(input_.format() ? "." + *input_.format() : file);
    if (kind == "rq" || kind == "ru" || kind == "sparql") return ValidateSparql(file, kind);
    absl::Status as_rdf = ValidateRdf(file);
    // A file whose name says nothing may be SPARQL, unless it cannot be read again.
    std::error_code ignored;
    const bool may_be_sparql = absl::IsInvalidArgument(as_rdf) && !input_.format() &&
                               !FileTypeFromName(kind).ok() &&
                               std::filesystem::is_regular_file(file, ignored);
    return may_be_sparql && ValidateSparql(file, "sparql").ok() ? absl::OkStatus() : as_rdf;
  }

  // `kind` is "rq", "ru", or "sparql" for either.
  absl::Status ValidateSparql(const std::string& file, std::string_view kind) const {
    ASSIGN_OR_RETURN(const SparqlText sparql, ReadSparql(file, input_.base(), input_.encoding()));
    const auto report = [&](const absl::Status& status, std::string_view what) {
      if (status.ok()) Note(fmt::format("{}: valid SPARQL {}", sparql.options.name, what));
      return status;
    };
    absl::Status as_query;
    if (kind != "ru") {
      as_query = report(PreparedQuery::Parse(sparql.text, sparql.options).status(), "query");
      if (as_query.ok() || kind == "rq") return as_query;
    }
    absl::Status as_update =
        report(PreparedUpdate::Parse(sparql.text, sparql.options).status(), "update");
    if (as_update.ok() || kind == "ru") return as_update;
    // The parser that came further had the right idea.
    const std::string& name = sparql.options.name;
    return PlaceOfError(as_update, name) > PlaceOfError(as_query, name) ? as_update : as_query;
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
              "there is any. A query is a .rq file and an update a .ru file, and a .sparql file is "
              "either; --format also takes "
              "those names.",
          .examples = {"tercet validate data/*.ttl queries/*.rq"},
          .make = MakeCommand<ValidateCommand>};
}

}  // namespace tercet::cli
