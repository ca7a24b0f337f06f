#include <fmt/format.h>

#include <algorithm>

#include "cli/any_store.h"
#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/json_record.h"
#include "cli/store_argument.h"
#include "cli/term_argument.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

std::string ProofAsJson(std::span<const ProofStep> steps) {
  std::string text;
  JsonArray array;
  for (const ProofStep& step : steps) {
    JsonRecord record;
    record.Add("triple", step.triple);
    step.rule.empty() ? record.AddNull("rule") : record.Add("rule", step.rule);
    text += array.Next(record.AddList(
        "premises", std::vector<uint64_t>(step.premises.begin(), step.premises.end())));
  }
  return text += array.End();
}

std::string ProofAsText(std::span<const ProofStep> steps) {
  // A rule over a long list has many premises, and must not push every line to the right.
  constexpr size_t kWidestReason = 28;
  std::vector<std::string> reasons;
  reasons.reserve(steps.size());
  size_t width = 0;
  for (const ProofStep& step : steps) {
    std::string& reason =
        reasons.emplace_back(step.rule.empty() ? "asserted" : Printable(step.rule));
    for (size_t i = 0; i < step.premises.size(); ++i) {
      reason += fmt::format("{}{}", i == 0 ? " from " : ", ", step.premises[i] + 1);
    }
    if (reason.size() <= kWidestReason) width = std::max(width, reason.size());
  }
  std::string text;
  for (size_t i = 0; i < steps.size(); ++i) {
    text += fmt::format("{:>{}}. {:{}}  {}\n", i + 1, std::to_string(steps.size()).size(),
                        reasons[i], width, steps[i].triple.ToString());
  }
  return text;
}

class WhyCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    store_.Declare(parameters, Access::kRead);
    parameters.push_back({"S", &subject_, "", "The subject"});
    parameters.push_back({"P", &predicate_, "", "The predicate"});
    parameters.push_back({"O", &object_, "", "The object"});
    parameters.push_back({"--json", &json_, "", "Print the steps as a JSON array"});
    store_.DeclareFlags(parameters);
  }

  absl::Status Run() override {
    ASSIGN_OR_RETURN(const std::unique_ptr<AnyStore> store, store_.ReachForReading());
    ASSIGN_OR_RETURN(const Prefixes prefixes, store->ReadPrefixes());
    Statement triple;
    ASSIGN_OR_RETURN(triple.subject, CheckArgument("subject", ParseTerm(subject_, prefixes)));
    ASSIGN_OR_RETURN(triple.predicate, CheckArgument("predicate", ParseTerm(predicate_, prefixes)));
    ASSIGN_OR_RETURN(triple.object, CheckArgument("object", ParseTerm(object_, prefixes)));
    ASSIGN_OR_RETURN(const std::vector<ProofStep> steps, store->Why(triple));
    return Print(json_ ? ProofAsJson(steps) : ProofAsText(steps));
  }

 private:
  StoreArgument store_;
  std::string subject_;
  std::string predicate_;
  std::string object_;
  bool json_ = false;
};

}  // namespace

CommandSpec WhySpec() {
  return {.name = "why",
          .summary = "Show how a triple follows from asserted ones",
          .details =
              "Each line is a triple that is asserted, or that a rule gives from earlier lines. "
              "Terms are written as for match.",
          .examples = {"tercet why my-store '<http://example.org/ada>' rdf:type foaf:Agent"},
          .make = MakeCommand<WhyCommand>};
}

}  // namespace tercet::cli
