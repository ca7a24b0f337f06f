#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/interrupt.h"
#include "cli/store_argument.h"
#include "cli/term_argument.h"

namespace tercet::cli {
namespace {

// A pattern, and the pairs of positions that it gives the same ?name.
struct Selection {
  Pattern pattern;
  std::vector<std::pair<Term Statement::*, Term Statement::*>> equal;

  bool Admits(const Statement& statement) const {
    return std::ranges::all_of(equal, [&statement](const auto& pair) {
      return statement.*pair.first == statement.*pair.second;
    });
  }
};

bool IsWildcard(std::string_view text) { return text.starts_with('?'); }

// Calls `visit` for each match, and returns their number.
absl::StatusOr<uint64_t> VisitMatches(const Snapshot& snapshot, const Selection& selection,
                                      const std::function<absl::Status(const Statement&)>& visit) {
  ASSIGN_OR_RETURN(StatementCursor cursor, snapshot.Match(selection.pattern));
  uint64_t count = 0;
  while (true) {
    RETURN_IF_ERROR(CheckInterrupt());
    ASSIGN_OR_RETURN(const Statement* statement, cursor.Next());
    if (statement == nullptr) return count;
    if (!selection.Admits(*statement)) continue;
    RETURN_IF_ERROR(visit(*statement));
    ++count;
  }
}

absl::StatusOr<uint64_t> PrintCount(const Snapshot& snapshot, const Selection& selection) {
  const auto ignore = [](const Statement&) { return absl::OkStatus(); };
  ASSIGN_OR_RETURN(const uint64_t count, selection.equal.empty()
                                             ? snapshot.Count(selection.pattern)
                                             : VisitMatches(snapshot, selection, ignore));
  RETURN_IF_ERROR(Print(fmt::format("{}\n", count)));
  return count;
}

absl::StatusOr<uint64_t> PrintMatches(const Snapshot& snapshot, const Selection& selection) {
  // The default graph's statements are the same in N-Quads as in N-Triples.
  ASSIGN_OR_RETURN(RdfWriter writer, RdfWriter::Create({.format = Format::kNQuads}, Print));
  const auto write = [&writer](const Statement& statement) { return writer.Write(statement); };
  ASSIGN_OR_RETURN(const uint64_t count, VisitMatches(snapshot, selection, write));
  RETURN_IF_ERROR(writer.Finish());
  return count;
}

class MatchCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    store_.Declare(parameters, "The store (a folder or a file:// URL), or an RDF file");
    parameters.push_back({"S", &subject_, "", "The subject"});
    parameters.push_back({"P", &predicate_, "", "The predicate"});
    parameters.push_back({"O", &object_, "", "The object"});
    parameters.push_back({"--graph", &graph_, "G",
                          "Read this graph instead of the default one, and print N-Quads; '?' "
                          "reads every graph, the default one included"});
    parameters.push_back({"--count", &count_, "", "Print only the number of matches"});
    store_.DeclareFlags(parameters);
  }

  absl::Status Run() override {
    OpenedStore store;
    RETURN_IF_ERROR(store_.OpenStoreOrFile(store));
    const Snapshot snapshot = store->Read();
    ASSIGN_OR_RETURN(const Selection selection, Select(snapshot));
    ASSIGN_OR_RETURN(const uint64_t count,
                     count_ ? PrintCount(snapshot, selection) : PrintMatches(snapshot, selection));
    if (count == 0 && !graph_ && MessagesGoToTerminal()) {
      ASSIGN_OR_RETURN(const StoreInfo info, store->Info());
      if (info.graphs > 0) {
        Note("Nothing matches in the default graph. Add --graph '?' to read the named graphs too.");
      }
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<Selection> Select(const Snapshot& snapshot) const {
    const Prefixes prefixes = snapshot.prefixes();
    const auto term = [&prefixes](std::string_view argument,
                                  std::string_view text) -> absl::StatusOr<std::optional<Term>> {
      if (IsWildcard(text)) return std::nullopt;
      return CheckArgument(argument, ParseTerm(text, prefixes));
    };
    Selection selection;
    ASSIGN_OR_RETURN(selection.pattern.subject, term("subject", subject_));
    ASSIGN_OR_RETURN(selection.pattern.predicate, term("predicate", predicate_));
    ASSIGN_OR_RETURN(selection.pattern.object, term("object", object_));
    const std::string graph = graph_.value_or(std::string(kDefaultGraphWord));
    if (!IsWildcard(graph)) {
      ASSIGN_OR_RETURN(selection.pattern.graph, ParseGraph(graph, snapshot));
    }

    const std::array<std::string_view, 4> texts = {subject_, predicate_, object_, graph};
    constexpr std::array kPositions = {&Statement::subject, &Statement::predicate,
                                       &Statement::object, &Statement::graph};
    for (size_t i = 0; i < texts.size(); ++i) {
      if (!IsWildcard(texts[i]) || texts[i] == "?") continue;
      for (size_t j = i + 1; j < texts.size(); ++j) {
        if (texts[i] == texts[j]) selection.equal.emplace_back(kPositions[i], kPositions[j]);
      }
    }
    return selection;
  }

  StoreArgument store_;
  std::string subject_;
  std::string predicate_;
  std::string object_;
  std::optional<std::string> graph_;
  bool count_ = false;
};

}  // namespace

CommandSpec MatchSpec() {
  return {.name = "match",
          .summary = "Print the statements that match a pattern",
          .details =
              "A term is in N-Triples syntax, or is a name with one of the store's "
              "prefixes. ? and ?name match anything; a name used twice matches the same "
              "term twice. Put terms in single quotes, so that the shell leaves them alone.",
          .examples = {"tercet match my-store '<http://example.org/ada>' '?' '?'",
                       "tercet match my-store '?' rdfs:label '\"chat\"@fr' --graph '?'",
                       "tercet match people.ttl '?' rdf:type foaf:Person --count"},
          .make = MakeCommand<MatchCommand>};
}

}  // namespace tercet::cli
