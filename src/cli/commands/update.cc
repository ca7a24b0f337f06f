#include <fmt/core.h>

#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/sparql_argument.h"
#include "cli/store_argument.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

void SummariseUpdate(const CommitInfo& commit) {
  const std::string counts = fmt::format(
      "Added {} and removed {}", Counted(commit.added, "statement"), Grouped(commit.removed));
  Note(commit.changed ? fmt::format("{} as commit {}.", counts, commit.number)
                      : fmt::format("{}; the store stays at commit {}.", counts, commit.number));
}

class UpdateCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    store_.Declare(parameters, "The store, created if it is missing: a folder or a file:// URL");
    sparql_.Declare(parameters);
    write_.Declare(parameters);
    store_.DeclareFlags(parameters);
  }

  absl::Status Run() override {
    ASSIGN_OR_RETURN(const WriteOptions write, write_.Resolve());
    UpdateOptions options = {.open_document = LocalDocument};
    ASSIGN_OR_RETURN(options.query, sparql_.Options());
    ASSIGN_OR_RETURN(const SparqlText sparql, sparql_.Read());

    // Parsing needs the store's prefixes, but a new store has none, so bad text creates nothing.
    std::optional<PreparedUpdate> update;
    const auto prepare = [&](const Prefixes& prefixes) -> absl::Status {
      ASSIGN_OR_RETURN(options.query.parameters, sparql_.Values(prefixes));
      ASSIGN_OR_RETURN(update, sparql.Parse<PreparedUpdate>(prefixes));
      return absl::OkStatus();
    };
    OpenedStore store;
    RETURN_IF_ERROR(store_.OpenForWriting(store, [&prepare] { return prepare({}); }));
    if (const Prefixes prefixes = store->Read().prefixes(); !update || !prefixes.empty()) {
      RETURN_IF_ERROR(prepare(prefixes));
    }

    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): `prepare` has set it.
    const absl::StatusOr<CommitInfo> commit = store->Update(*update, options, write);
    if (absl::IsCancelled(commit.status())) Note("Interrupted; nothing was changed.");
    RETURN_IF_ERROR(commit.status());
    store.Keep();
    SummariseUpdate(*commit);
    return absl::OkStatus();
  }

 private:
  StoreArgument store_;
  SparqlArgument sparql_{"update"};
  WriteFlags write_;
};

}  // namespace

CommandSpec UpdateSpec() {
  return {.name = "update",
          .summary = "Change a store with a SPARQL update",
          .details =
              "The whole request becomes one commit; after an error or Ctrl-C the store is as it "
              "was. LOAD reads local files. Prefixes work as in a query.",
          .examples = {"tercet update my-store 'INSERT DATA { <urn:ada> rdfs:label \"Ada\" }'",
                       "tercet update my-store --file tidy.ru --message 'Remove old labels'"},
          .make = MakeCommand<UpdateCommand>};
}

}  // namespace tercet::cli
