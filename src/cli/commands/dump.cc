#include <fmt/core.h>

#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/store_argument.h"
#include "cli/term_argument.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

class DumpCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    store_.Declare(parameters);
    parameters.push_back({"--format", &format_, "F",
                          "nt, nq (the default), ttl, trig or rdf; add .gz, .bz2 or .zst to "
                          "compress"});
    parameters.push_back({"--graph", &graph_, "IRI",
                          "Print only this graph, as triples; 'default' is the default graph"});
    store_.DeclareFlags(parameters);
  }

  absl::Status Run() override {
    DumpOptions options;
    ASSIGN_OR_RETURN(options.type, ResolveOutputType("--format", format_.value_or("nq")));
    ASSIGN_OR_RETURN(const Store store, store_.OpenForReading());
    const Snapshot snapshot = store.Read();
    if (graph_) {
      ASSIGN_OR_RETURN(options.graph, ExistingGraph(*graph_, snapshot));
    }
    RETURN_IF_ERROR(snapshot.Dump(options, Print));
    if (graph_ || options.type.format == Format::kTriG) return absl::OkStatus();
    return WarnOfEmptyGraphs(snapshot, options.type.format);
  }

 private:
  static absl::Status WarnOfEmptyGraphs(const Snapshot& snapshot, Format format) {
    ASSIGN_OR_RETURN(const std::vector<Term> graphs, snapshot.Graphs());
    ASSIGN_OR_RETURN(const std::vector<std::optional<TermId>> ids, snapshot.FindIds(graphs));
    IdCursor cursor = snapshot.MatchIds();
    uint64_t empty = 0;
    for (const std::optional<TermId>& id : ids) {
      IdStatement first;
      cursor.Reset({.graph = id});
      ASSIGN_OR_RETURN(const size_t count, cursor.Next({&first, 1}));
      if (count == 0) ++empty;
    }
    if (empty > 0) {
      Warn(fmt::format("{} leaves out {}; --format trig keeps all graphs", FormatName(format),
                       Counted(empty, "empty graph")));
    }
    return absl::OkStatus();
  }

  // A misspelt name must not pass for an empty graph.
  static absl::StatusOr<Term> ExistingGraph(std::string_view text, const Snapshot& snapshot) {
    ASSIGN_OR_RETURN(Term graph, ParseGraph(text, snapshot));
    if (graph.empty()) return graph;
    ASSIGN_OR_RETURN(const bool exists, snapshot.ContainsGraph(graph));
    if (exists) return graph;
    return Failure(fmt::format("the store has no graph {}; a dump without --graph shows them all",
                               graph.ToString()));
  }

  StoreArgument store_;
  std::optional<std::string> format_;
  std::optional<std::string> graph_;
};

}  // namespace

CommandSpec DumpSpec() {
  return {.name = "dump",
          .summary = "Print a whole store, or one graph",
          .details =
              "Only nq and trig can hold named graphs. For a backup use trig, which also keeps "
              "empty graphs and prefixes.",
          .examples = {"tercet dump my-store --format trig.zst > backup.trig.zst",
                       "tercet dump my-store --graph http://example.org/a --format ttl"},
          .make = MakeCommand<DumpCommand>};
}

}  // namespace tercet::cli
