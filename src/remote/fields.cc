#include "remote/fields.h"

#include <array>

#include "base/status.h"
#include "remote/http/url.h"

namespace tercet::remote {
namespace {

absl::Status AddGraphFields(std::string_view name, const std::vector<Term>& graphs,
                            std::string& fields) {
  for (const Term& graph : graphs) {
    if (!graph.is_iri()) return base::InvalidArgument("a server takes only IRIs in a dataset");
    AddFormField(name, graph.value(), fields);
  }
  return absl::OkStatus();
}

// The protocol calls a dataset's two lists by other names in a query than in an update.
absl::StatusOr<std::string> SparqlFields(const QueryOptions& options, std::string_view base_iri,
                                         std::string_view default_graphs_name,
                                         std::string_view named_graphs_name) {
  std::string fields;
  if (const std::optional<Dataset>& dataset = options.dataset) {
    RETURN_IF_ERROR(AddGraphFields(default_graphs_name, dataset->default_graphs, fields));
    RETURN_IF_ERROR(AddGraphFields(named_graphs_name, dataset->named_graphs, fields));
    if (fields.empty()) return base::InvalidArgument("a server takes no dataset without graphs");
  }
  // Sent either way, because a server may have another default.
  AddFormField("union-graph", options.union_graph ? "true" : "false", fields);
  if (!base_iri.empty()) AddFormField("base", base_iri, fields);
  AddTimeoutField(options.timeout, fields);
  for (const auto& [name, term] : options.parameters) {
    AddFormField("$" + name, term.ToString(), fields);
  }
  return fields;
}

std::string_view CompressionSuffix(Compression compression) {
  switch (compression) {
    case Compression::kNone:
      break;
    case Compression::kGzip:
      return ".gz";
    case Compression::kBzip2:
      return ".bz2";
    case Compression::kZstd:
      return ".zst";
  }
  return "";
}

std::string_view StrategyName(MergeStrategy strategy) {
  switch (strategy) {
    case MergeStrategy::kFail:
      break;
    case MergeStrategy::kOurs:
      return "ours";
    case MergeStrategy::kTheirs:
      return "theirs";
    case MergeStrategy::kBoth:
      return "both";
  }
  return "";
}

void AddUnlessEmpty(std::string_view name, std::string_view value, std::string& fields) {
  if (!value.empty()) AddFormField(name, value, fields);
}

}  // namespace

absl::StatusOr<std::string> QueryFields(const QueryOptions& options, std::string_view base_iri) {
  return SparqlFields(options, base_iri, "default-graph-uri", "named-graph-uri");
}

absl::StatusOr<std::string> UpdateFields(const QueryOptions& options, std::string_view base_iri) {
  return SparqlFields(options, base_iri, "using-graph-uri", "using-named-graph-uri");
}

std::string MatchFields(const Pattern& pattern, const MatchOptions& options) {
  constexpr std::array<std::string_view, 4> kPositions = {"s", "p", "o", "graph"};
  const std::array terms = {&pattern.subject, &pattern.predicate, &pattern.object, &pattern.graph};
  std::string fields;
  for (size_t i = 0; i < terms.size(); ++i) {
    if (const std::optional<Term>& term = *terms[i]) {
      AddFormField(kPositions[i], term->empty() ? "default" : term->ToString(), fields);
    } else if (!options.names[i].empty()) {
      AddFormField(kPositions[i], "?" + options.names[i], fields);
    }
  }
  return fields;
}

std::string DumpFields(const DumpOptions& options) {
  std::string fields;
  if (const std::optional<Term>& graph = options.graph; graph && graph->empty()) {
    fields = "default";
  } else if (graph) {
    AddFormField("graph", graph->is_iri() ? std::string(graph->value()) : graph->ToString(),
                 fields);
  }
  AddFormatField(options.type, fields);
  return fields;
}

std::string LogFields(const LogOptions& options) {
  std::string fields;
  AddRevisionFields(options.from, fields);
  if (options.limit) AddFormField("limit", std::to_string(*options.limit), fields);
  if (options.before) AddFormField("before", std::to_string(*options.before), fields);
  return fields;
}

absl::StatusOr<std::string> DiffFields(const Revision& from, const Revision& to) {
  if (BranchOrMain(from.branch) != BranchOrMain(to.branch)) {
    return base::InvalidArgument(
        "a server takes one branch for both revisions of a diff; name the other branch in `at`");
  }
  std::string fields;
  AddFormField("from", from.at.empty() ? "HEAD" : from.at, fields);
  AddUnlessEmpty("to", to.at, fields);
  AddUnlessEmpty("branch", to.branch, fields);
  return fields;
}

std::string RefFields(std::string_view name, const Revision& from) {
  std::string fields;
  AddFormField("name", name, fields);
  AddUnlessEmpty("from", from.at, fields);
  AddUnlessEmpty("branch", from.branch, fields);
  return fields;
}

std::string MergeFields(std::string_view revision, const MergeOptions& options) {
  std::string fields;
  AddFormField("revision", revision, fields);
  AddUnlessEmpty("strategy", StrategyName(options.strategy), fields);
  AddWriteFields(options.write, fields);
  return fields;
}

void AddFormatField(ResultFormat format, std::string& fields) {
  AddFormField("format", FormatName(format), fields);
}

void AddFormatField(FileType type, std::string& fields) {
  AddFormField("format",
               fmt::format("{}{}", FormatName(type.format), CompressionSuffix(type.compression)),
               fields);
}

void AddTimeoutField(std::optional<std::chrono::nanoseconds> timeout, std::string& fields) {
  if (!timeout) return;
  AddFormField("timeout", fmt::format("{:.9f}", std::chrono::duration<double>(*timeout).count()),
               fields);
}

void AddRevisionFields(const Revision& revision, std::string& fields) {
  AddUnlessEmpty("branch", revision.branch, fields);
  AddUnlessEmpty("at", revision.at, fields);
}

void AddWriteFields(const WriteOptions& options, std::string& fields) {
  AddUnlessEmpty("branch", options.branch, fields);
  AddUnlessEmpty("if-head", options.if_head, fields);
  AddUnlessEmpty("author", options.author, fields);
  AddUnlessEmpty("message", options.message, fields);
  if (options.max_term_bytes != WriteOptions::kDefaultMaxTermBytes) {
    AddFormField("max-term-bytes", std::to_string(options.max_term_bytes), fields);
  }
}

}  // namespace tercet::remote
