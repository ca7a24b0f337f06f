#include "cli/any_store.h"
#include "cli/commands/all.h"
#include "cli/console.h"
#include "cli/errors.h"
#include "cli/interrupt.h"
#include "cli/store_argument.h"
#include "cli/summary.h"

namespace tercet::cli {
namespace {

class PatchCommand final : public Command {
 public:
  void Declare(Parameters& parameters) override {
    store_.Declare(parameters, Access::kWrite);
    parameters.push_back(
        {"FILE", &file_, "", "An RDF Patch, plain or compressed; - is standard input"});
    encoding_.Declare(parameters);
    write_.Declare(parameters);
    store_.DeclareFlags(parameters);
  }

  absl::Status Run() override {
    ASSIGN_OR_RETURN(const WriteOptions write, write_.Resolve());
    ASSIGN_OR_RETURN(const Document patch, ResolveDocument(file_, std::nullopt, encoding_));
    // From here on, Ctrl-C lets a store that is created be removed again.
    StopOnInterrupt();
    ASSIGN_OR_RETURN(const std::unique_ptr<AnyStore> store, store_.ReachForWriting());
    const absl::StatusOr<CommitInfo> commit = store->Patch(patch, write);
    NoteInterruptedWrite(commit.status(), "nothing was changed");
    RETURN_IF_ERROR(commit.status());
    SummariseCommit(*commit);
    return absl::OkStatus();
  }

 private:
  StoreArgument store_;
  std::string file_;
  EncodingFlag encoding_;
  WriteFlags write_;
};

}  // namespace

CommandSpec PatchSpec() {
  return {.name = "patch",
          .summary = "Apply an RDF Patch to a store",
          .details =
              "The whole patch becomes one commit; after an error or Ctrl-C the store is as it "
              "was. Blank nodes keep their labels.",
          .examples = {"tercet patch my-store draft.rdfp --message 'Apply the draft'",
                       "tercet diff my-store 0 main | tercet patch my-copy -"},
          .make = MakeCommand<PatchCommand>};
}

}  // namespace tercet::cli
