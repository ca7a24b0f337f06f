// Inference from scratch, and then for small commits. reason_race.py makes the data and runs this.
//
//   reason_bench NEW_STORE DATA.nt CHANGES.nt
//
// Each ten lines of CHANGES.nt are one commit. They are added, and then removed again. It prints
// JSON, with times in seconds.
#include <span>

#include "measure.h"
#include "tercet/tercet.h"

namespace tercet::bench {
namespace {

constexpr size_t kTriplesPerCommit = 10;

void Run(const char* path, const char* data, const char* changes) {
  Store store = Must(Store::Open(path, {.mode = OpenMode::kCreateNew}));
  const double load = Seconds([&] { Must(store.Load(Document::File(data))); });
  ReasonReport report;
  const double full =
      Seconds([&] { report = Must(store.Reason({.settings = {InferenceProfile::kOwl2Rl}})); });

  std::vector<Statement> triples;
  Must(ReadRdf(Document::File(changes), {.on_statement = [&](const Statement& triple) {
                 triples.push_back(triple);
                 return absl::OkStatus();
               }}));
  std::vector<double> adding;
  std::vector<double> removing;
  for (std::vector<double>* times : {&adding, &removing}) {
    for (size_t at = 0; at + kTriplesPerCommit <= triples.size(); at += kTriplesPerCommit) {
      const auto some = std::span(triples).subspan(at, kTriplesPerCommit);
      CommitInfo commit;
      times->push_back(Seconds(
          [&] { commit = Must(times == &adding ? store.Insert(some) : store.Erase(some)); }));
      if (commit.added + commit.removed != some.size()) {
        Must(absl::InvalidArgumentError("the changes must be new triples"));
      }
    }
  }
  if (Must(store.Info()).derived_statements != report.derived_statements) {
    Must(absl::InternalError("removing the changes did not undo their inferences"));
  }
  fmt::print(
      R"({{"asserted": {}, "inferred": {}, "load": {}, "full": {}, "add": {}, "remove": {}, )"
      R"("slowest_add": {}, "slowest_remove": {}}})"
      "\n",
      Must(store.Info()).statements, report.derived_statements, load, full, Median(adding),
      Median(removing), std::ranges::max(adding), std::ranges::max(removing));
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) {
  if (argc != 4) {
    fmt::print(stderr, "usage: reason_bench NEW_STORE DATA.nt CHANGES.nt\n");
    return 2;
  }
  tercet::bench::Run(argv[1], argv[2], argv[3]);
  return 0;
}
