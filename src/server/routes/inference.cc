// /api/reason and /api/why.
#include "base/status.h"
#include "server/routes/handlers.h"
#include "server/routes/json_text.h"
#include "server/routes/versions.h"

namespace tercet::server::routes {
namespace {

// The answer is made whole before it is sent.
constexpr uint64_t kMostListedContradictions = 10'000;

Json TripleJson(const Statement& triple) {
  Json json = {triple.subject.ToString(), triple.predicate.ToString(), triple.object.ToString()};
  if (!triple.graph.empty()) json.push_back(triple.graph.ToString());
  return json;
}

Json ReportJson(const InferenceSettings& settings, const ReasonReport& report) {
  Json json;
  json["profile"] = ProfileName(settings.profile);
  json["all_graphs"] = settings.all_graphs;
  json["derived_statements"] = report.derived_statements;
  json["duration_ms"] = std::chrono::round<std::chrono::milliseconds>(report.duration).count();
  json["contradictions"] = Json::array();
  for (const auto& [rule, triples] : report.contradictions) {
    Json& entry = json["contradictions"].emplace_back();
    entry["rule"] = rule;
    for (const Statement& triple : triples) entry["triples"].push_back(TripleJson(triple));
  }
  return json;
}

absl::StatusOr<uint64_t> ChooseLimit(const Form& form) {
  ASSIGN_OR_RETURN(const std::optional<uint64_t> limit, form.Number("limit"));
  if (limit <= kMostListedContradictions) return limit.value_or(ContradictionOptions().limit);
  return base::InvalidArgument("limit: at most {} contradictions are listed; ask for fewer",
                               kMostListedContradictions);
}

// Sets the timeout and the stop token of `options`.
template <typename Options>
absl::StatusOr<Snapshot> BeginSearch(const Request& request, Options& options) {
  ASSIGN_OR_RETURN(const Request::Deadline deadline, request.ChooseDeadline());
  if (deadline) request.exchange().SetDeadline(*deadline);
  RETURN_IF_ERROR(request.BeginQuery());
  if (deadline) options.timeout = *deadline - std::chrono::steady_clock::now();
  options.stop = request.exchange().stop();
  return request.ChooseSnapshot();
}

absl::Status ServeInferenceState(const Request& request) {
  const auto start = std::chrono::steady_clock::now();
  ContradictionOptions options;
  ASSIGN_OR_RETURN(options.limit, ChooseLimit(request.form()));
  ASSIGN_OR_RETURN(const Snapshot snapshot, BeginSearch(request, options));
  ReasonReport report;
  if (snapshot.inference().profile != InferenceProfile::kNone) {
    ASSIGN_OR_RETURN(report.contradictions, snapshot.Contradictions(options));
    ASSIGN_OR_RETURN(const uint64_t all, snapshot.Count());
    ASSIGN_OR_RETURN(const uint64_t asserted, snapshot.Asserted().Count());
    report.derived_statements = all - asserted;
  }
  report.duration = std::chrono::steady_clock::now() - start;
  return SendJson(request, ReportJson(snapshot.inference(), report));
}

}  // namespace

absl::Status ServeReason(Request& request) {
  if (request.exchange().method() != "POST") return ServeInferenceState(request);
  RETURN_IF_ERROR(request.CheckWrite());
  RETURN_IF_ERROR(request.ReadOptionalForm());
  RETURN_IF_ERROR(RefuseConditions(request));
  const Form& form = request.form();
  ASSIGN_OR_RETURN(const std::string_view branch, form.Text("branch"));
  if (!branch.empty() && branch != kMainBranch) {
    return base::InvalidArgument("branch: only main has inferences; leave it out");
  }
  ReasonOptions options = {.stop = request.exchange().stop()};
  ASSIGN_OR_RETURN(const std::string_view profile, form.Text("profile"));
  ASSIGN_OR_RETURN(options.settings.profile, ProfileFromName(profile));
  ASSIGN_OR_RETURN(options.settings.all_graphs, form.Flag("all-graphs"));
  if (options.settings.profile == InferenceProfile::kNone) options.settings = {};
  ASSIGN_OR_RETURN(options.contradiction_limit, ChooseLimit(form));
  RETURN_IF_ERROR(request.BeginWrite());
  ASSIGN_OR_RETURN(const ReasonReport report, request.store().Reason(options));
  return SendJson(request, ReportJson(options.settings, report));
}

absl::Status ServeWhy(Request& request) {
  if (request.exchange().method() == "POST") RETURN_IF_ERROR(request.ReadOptionalForm());
  Statement triple;
  for (const auto& [name, term] :
       {std::pair("s", &triple.subject), std::pair("p", &triple.predicate),
        std::pair("o", &triple.object)}) {
    ASSIGN_OR_RETURN(const std::string_view text, request.form().Text(name));
    ASSIGN_OR_RETURN(*term, ParseTerm(name, text));
  }
  ProofOptions options;
  ASSIGN_OR_RETURN(const Snapshot snapshot, BeginSearch(request, options));
  ASSIGN_OR_RETURN(const std::vector<ProofStep> steps, snapshot.Why(triple, options));
  Json json = Json::array();
  for (const ProofStep& step : steps) {
    Json& entry = json.emplace_back();
    entry["triple"] = TripleJson(step.triple);
    entry["rule"] = step.rule.empty() ? Json() : Json(step.rule);
    entry["premises"] = step.premises;
  }
  return SendJson(request, json);
}

}  // namespace tercet::server::routes
