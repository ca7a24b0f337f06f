#include <fmt/core.h>

#include "cli/any_store.h"
#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/json_record.h"
#include "cli/store_argument.h"
#include "cli/text.h"

namespace tercet::cli {
namespace {

std::string_view UnicodeName(Unicode unicode) {
  return unicode == Unicode::kNfc ? "nfc" : "preserve";
}

std::string InfoAsJson(const StoreInfo& info) {
  JsonRecord record;
  record.Add("format_version", info.format_version)
      .Add("head", info.head)
      .Add("statements", info.statements)
      .Add("derived_statements", info.derived_statements)
      .Add("terms", info.terms)
      .Add("graphs", info.graphs)
      .Add("disk_bytes", info.disk_bytes)
      .Add("garbage_bytes", info.garbage_bytes);
  if (info.dense_at) {
    record.Add("dense_at", *info.dense_at);
  } else {
    record.AddNull("dense_at");
  }
  return record.Add("unicode", UnicodeName(info.unicode))
      .AddList("recovery", info.recovery)
      .Add("profile", ProfileName(info.inference.profile))
      .AddFlag("all_graphs", info.inference.all_graphs)
      .AddFlag("includes_inferred", info.includes_inferred)
      .Line();
}

std::string InferenceRemark(const StoreInfo& info) {
  if (info.inference.profile == InferenceProfile::kNone) return "";
  return fmt::format(", by {} from {}{}", ProfileName(info.inference.profile),
                     info.inference.all_graphs ? "all graphs" : "the default graph",
                     info.includes_inferred ? "" : ", at the head of main alone");
}

std::string InfoAsText(const StoreInfo& info) {
  std::string text = fmt::format(
      "Head                commit {}\n"
      "Statements          {}\n"
      "Derived statements  {}{}\n"
      "Dictionary terms    {}\n"
      "Named graphs        {}\n"
      "On disk             {}{}\n"
      "Dense file          {}\n"
      "Unicode             {}\n"
      "Format version      {}\n",
      info.head, Grouped(info.statements), Grouped(info.derived_statements), InferenceRemark(info),
      Grouped(info.terms), Grouped(info.graphs), FormatByteSize(info.disk_bytes),
      info.garbage_bytes == 0
          ? ""
          : fmt::format(", with {} of garbage", FormatByteSize(info.garbage_bytes)),
      info.dense_at ? fmt::format("at commit {}", *info.dense_at) : "none",
      UnicodeName(info.unicode), info.format_version);
  for (const std::string& line : info.recovery) {
    // A server may have sent it.
    text += fmt::format("Last recovery       {}\n", base::Excerpt(line, 200));
  }
  return text;
}

class InfoCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    store_.Declare(parameters, Access::kRead);
    parameters.push_back({"--json", &json_, "", "Print one JSON object"});
    revision_.Declare(parameters);
    store_.DeclareFlags(parameters);
  }

  absl::Status Run() override {
    ASSIGN_OR_RETURN(const Revision revision, revision_.Resolve());
    ASSIGN_OR_RETURN(const std::unique_ptr<AnyStore> store, store_.ReachForReading(revision));
    ASSIGN_OR_RETURN(const StoreInfo info, store->Info());
    return Print(json_ ? InfoAsJson(info) : InfoAsText(info));
  }

 private:
  StoreArgument store_;
  RevisionFlags revision_;
  bool json_ = false;
};

}  // namespace

CommandSpec InfoSpec() {
  return {.name = "info",
          .summary = "Show a store's counts and size",
          .details = "Numbers and dates that fit in an ID are not among the dictionary's terms.",
          .examples = {"tercet info my-store --json"},
          .make = MakeCommand<InfoCommand>};
}

}  // namespace tercet::cli
