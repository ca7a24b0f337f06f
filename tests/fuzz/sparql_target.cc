// SPARQL queries and updates: parsed, planned and run, on a dense file and on RocksDB.
#include <algorithm>
#include <cctype>
#include <optional>

#include "base/status.h"
#include "fuzz/sample_store.h"
#include "fuzz/syntax.h"
#include "fuzz/target.h"

namespace tercet::fuzz::sparql {
namespace {

constexpr std::chrono::milliseconds kTimeout(100);
constexpr size_t kMostOutputBytes = 64 << 10;

// They have the same statements, but get different plans.
struct Stores {
  Stores() {
    OpenOptions options = SmallOptions();
    options.config->dense = false;
    folder = Must(Store::Open(TemporaryPath("queried"), options));
    Must(folder->Load(SampleDocument()));
    Must(folder->Pack(TemporaryPath("queried.tercet")));
    file = Must(Store::Open(TemporaryPath("queried.tercet"), SmallOptions()));
    prepare = {.name = "doc", .base_iri = "http://e/", .prefixes = file->Read().prefixes()};
  }

  std::optional<Store> folder;
  std::optional<Store> file;
  PrepareOptions prepare;
};

// Whether SPARQL lets the result depend on chance, or on the order in which rows come.
bool MayVary(std::string_view text) {
  std::string upper(text);
  for (char& c : upper) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  constexpr std::string_view kWords[] = {"RAND",         "UUID",   "NOW",    "BNODE", "SAMPLE",
                                         "GROUP_CONCAT", "MIN(",   "MAX",    "SUM",   "AVG",
                                         "LIMIT",        "OFFSET", "REDUCED"};
  return std::ranges::any_of(
      kWords, [&](std::string_view word) { return upper.find(word) != std::string::npos; });
}

// Writes the results, and requires that triples can be read back.
void WriteResults(const Snapshot& snapshot, const PreparedQuery& query, QueryOptions options,
                  uint64_t choice) {
  options.profile = true;
  absl::StatusOr<Results> results = snapshot.Query(query, options);
  if (!results.ok()) return RequireClear(results.status());
  std::string text;
  const WriteFunction output = [&](std::string_view bytes) {
    text += bytes;
    return text.size() > kMostOutputBytes ? base::Cancelled("that is enough") : absl::OkStatus();
  };
  if (query.form() == QueryForm::kSelect || query.form() == QueryForm::kAsk) {
    RequireClear(results->Write(static_cast<ResultFormat>(choice % 6), output));
  } else {
    const auto format = static_cast<Format>(choice % 5);
    const absl::Status written = results->Write(FileType{format}, output);
    RequireClear(written);
    const absl::Status read = written.ok() ? Read(DocumentOf(text, format)).status : written;
    REQUIRE(!written.ok() || read.ok() || absl::IsCancelled(read), read.ToString() + text);
  }
  REQUIRE(!results->Explain().empty());
}

absl::StatusOr<uint64_t> CountResults(const Snapshot& snapshot, const PreparedQuery& query,
                                      const QueryOptions& options) {
  ASSIGN_OR_RETURN(Results results, snapshot.Query(query, options));
  return results.Discard();
}

// Returns the number of statements afterwards, and rolls back.
absl::StatusOr<uint64_t> TryUpdate(Store& store, const PreparedUpdate& update,
                                   const QueryOptions& options) {
  Transaction transaction = Must(store.Begin());
  const uint64_t before = Must(store.Read().Count());
  const auto open = [](std::string_view /*iri*/) { return SampleDocument(); };
  const absl::StatusOr<UpdateCounts> counts = transaction.Update(update, {options, open});
  const UpdateCounts changed = counts.value_or(UpdateCounts());
  const uint64_t after = Must(Must(transaction.Read()).Count());
  REQUIRE(after == before + changed.added - changed.removed);
  RETURN_IF_ERROR(counts.status());
  return after;
}

void RequireAgreement(std::string_view text, const absl::StatusOr<uint64_t>& a,
                      const absl::StatusOr<uint64_t>& b) {
  RequireClear(a.status());
  RequireClear(b.status());
  if (a.ok() && b.ok() && !MayVary(text)) REQUIRE(*a == *b, fmt::format("{} and {}", *a, *b));
}

void Run(std::string_view input) {
  static Stores stores;
  const uint64_t choice = ChoiceFor(input);
  const QueryOptions options = {.union_graph = choice % 8 == 0, .timeout = kTimeout};
  const absl::StatusOr<PreparedQuery> query = PreparedQuery::Parse(input, stores.prepare);
  RequirePlace(query.status(), "doc", input);
  if (query.ok()) {
    const Snapshot file = stores.file->Read();
    const absl::StatusOr<uint64_t> count = CountResults(file, *query, options);
    if (absl::IsDeadlineExceeded(count.status())) return;
    const Snapshot folder = stores.folder->Read();
    RequireAgreement(input, count, CountResults(folder, *query, options));
    return WriteResults(file, *query, options, choice / 8);
  }
  const absl::StatusOr<PreparedUpdate> update = PreparedUpdate::Parse(input, stores.prepare);
  RequirePlace(update.status(), "doc", input);
  if (!update.ok()) return;
  RequireAgreement(input, TryUpdate(*stores.file, *update, options),
                   TryUpdate(*stores.folder, *update, options));
}

}  // namespace

const Target kTarget = {"sparql", Run};

}  // namespace tercet::fuzz::sparql
