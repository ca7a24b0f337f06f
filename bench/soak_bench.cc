// A long run of reads, writes and background compaction under production_low_memory, with
// retention on. It fails if an answer is wrong, if memory passes the estimate, or if the disk
// grows.
//
//   soak_bench NEW_STORE [SECONDS]
//
// The store has a fixed number of items, of ten triples each. A write replaces items with new
// editions, which have new terms, so all that is replaced must be reclaimed for the disk to be
// flat.
#include <array>
#include <atomic>
#include <fstream>
#include <random>
#include <thread>

#include "base/file.h"
#include "measure.h"
#include "tercet/tercet.h"

namespace tercet::bench {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr uint64_t kItems = 200'000;
constexpr uint64_t kTriplesPerItem = 10;
constexpr uint64_t kKeptVersions = 200;
constexpr uint64_t kItemsPerCommit = 10;
constexpr uint64_t kItemsPerLoad = 6'000;
// The last quarter's peak may be this much above the second's.
constexpr double kMostDiskGrowth = 1.1;

Term Name(std::string_view name) { return Term::Iri(fmt::format("http://example.org/{}", name)); }
Term Item(uint64_t item) { return Name(fmt::format("item/{}", item)); }

void Require(bool holds, std::string_view what) {
  if (!holds) Must(absl::InternalError(fmt::format("wrong: {}", what)));
}

void AppendEdition(uint64_t item, uint64_t edition, std::vector<Statement>& statements) {
  std::mt19937 random((item * 7919) + edition);
  const std::array<std::pair<const char*, Term>, kTriplesPerItem> values = {{
      {"edition", Term::Integer(static_cast<int64_t>(edition))},
      {"kind", Name(fmt::format("kind/{}", random() % 50))},
      {"label", Term::LangString(fmt::format("Item {}, edition {}", item, edition), "en")},
      {"note", Term::Literal(fmt::format("{:x} {:x} {:x}", random(), random(), random()))},
      {"page", Name(fmt::format("page/{}/{}", item, edition))},
      {"price", Term::Integer(static_cast<int64_t>(random() % 100'000))},
      {"maker", Name(fmt::format("maker/{}", random() % 5'000))},
      {"parent", Item(item / 8)},
      {"like", Item(random() % kItems)},
      {"near", Item((item + 1 + (random() % 20)) % kItems)},
  }};
  for (const auto& [predicate, object] : values) {
    statements.push_back({Item(item), Name(predicate), object});
  }
}

struct Totals {
  std::atomic<uint64_t> commits = 0;
  std::atomic<uint64_t> lookups = 0;
  std::atomic<uint64_t> queries = 0;
};

class Writer {
 public:
  Writer(Store store, Totals& totals) : store_(std::move(store)), totals_(totals) {}

  void Fill() {
    constexpr uint64_t kStep = 20'000;
    for (uint64_t first = 0; first < kItems; first += kStep) {
      std::vector<Statement> statements;
      for (uint64_t item = first; item < first + kStep; ++item) AppendEdition(item, 0, statements);
      Must(store_.Insert(statements));
    }
  }

  // Mostly small commits, and now and then a merged branch or a bulk load.
  void Step() {
    ++steps_;
    if (steps_ % 3'000 == 0) {
      LoadAndDrop();
    } else if (steps_ % 100 == 0) {
      Must(store_.CreateBranch("work"));
      Replace({.branch = "work"});
      Must(store_.Merge("work"));
      Must(store_.DeleteBranch("work"));
      ++totals_.commits;
    } else {
      Replace({});
    }
  }

 private:
  void Replace(const WriteOptions& options) {
    Transaction transaction = Must(store_.Begin(options));
    for (uint64_t i = 0; i < kItemsPerCommit; ++i) {
      const uint64_t item = random_() % kItems;
      std::vector<Statement> before;
      std::vector<Statement> after;
      AppendEdition(item, editions_[item], before);
      AppendEdition(item, ++editions_[item], after);
      Must(transaction.Erase(before));
      Must(transaction.Insert(after));
    }
    Must(transaction.Commit());
    ++totals_.commits;
  }

  void LoadAndDrop() {
    std::vector<Statement> statements;
    for (uint64_t item = 0; item < kItemsPerLoad; ++item) AppendEdition(item, steps_, statements);
    for (Statement& statement : statements) statement.graph = Name("import");
    Require(Must(store_.Insert(statements)).added == statements.size(), "a load's count");
    Must(store_.Update("DROP GRAPH <http://example.org/import>"));
    totals_.commits += 2;
  }

  Store store_;
  Totals& totals_;
  std::mt19937_64 random_{1};
  std::vector<uint64_t> editions_ = std::vector<uint64_t>(kItems);
  uint64_t steps_ = 0;
};

// An item must be exactly one edition, whichever version is read.
void LookUp(const Snapshot& snapshot, uint64_t item) {
  std::vector<Statement> found = Must(snapshot.Collect({.subject = Item(item), .graph = Term()}));
  const auto edition = std::ranges::find(found, Name("edition"), &Statement::predicate);
  Require(edition != found.end(), "an item has no edition");
  std::vector<Statement> expected;
  AppendEdition(item, edition->object.AsInteger().value_or(0), expected);
  Require(std::ranges::is_permutation(found, expected), "an item's triples");
  Require(Must(snapshot.Degree({.node = Item(item)})) == kTriplesPerItem, "an item's degree");
}

// Each has one row for every item.
constexpr std::array<std::string_view, 4> kQueries = {
    "SELECT ?item (COUNT(*) AS ?n) { ?item :price ?price ; :like/:kind ?kind } GROUP BY ?item",
    "SELECT ?label { ?item :label ?label } ORDER BY DESC(?label)",
    "SELECT DISTINCT ?item { ?item :parent* <http://example.org/item/0> }",
    "SELECT ?item ?page { ?item :page ?page OPTIONAL { ?item :price ?p FILTER(?p < 500) } }",
};

void RunQuery(const Snapshot& snapshot, uint64_t turn) {
  const std::string_view text = kQueries[turn % kQueries.size()];
  Results results = Must(snapshot.Query(fmt::format("PREFIX : <http://example.org/> {}", text)));
  Require(Must(results.Discard()) == kItems, text);
}

// Calls `work` once a `period`, or as often as it can.
std::jthread Repeat(Clock::duration period, std::function<void(uint64_t)> work) {
  return std::jthread([period, work = std::move(work)](const std::stop_token& stop) {
    for (uint64_t turn = 0; !stop.stop_requested(); ++turn) {
      const Clock::time_point next = Clock::now() + period;
      work(turn);
      std::this_thread::sleep_until(next);
    }
  });
}

uint64_t AnonymousBytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "RssAnon:") {
  }
  uint64_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes * 1024;
}

struct Period {
  uint64_t memory = 0;
  uint64_t least_disk = UINT64_MAX;
  uint64_t most_disk = 0;
};

// Memory is sampled every 20 ms, and the disk every second.
Period Watch(const std::filesystem::path& path, Clock::duration length) {
  Period period;
  const Clock::time_point end = Clock::now() + length;
  for (uint64_t sample = 0; Clock::now() < end; ++sample) {
    period.memory = std::max(period.memory, AnonymousBytes());
    if (sample % 50 == 0) {
      const uint64_t disk = base::DirectoryBytes(path);
      period.least_disk = std::min(period.least_disk, disk);
      period.most_disk = std::max(period.most_disk, disk);
    }
    std::this_thread::sleep_for(20ms);
  }
  return period;
}

int Soak(const std::filesystem::path& path, std::chrono::milliseconds length) {
  Config config = Must(Config::Preset("production_low_memory"));
  config.keep_versions = kKeptVersions;
  Store store = Must(Store::Open(path, {.mode = OpenMode::kCreateNew,
                                        .config = config,
                                        .on_warning = [](const absl::Status& w) { Must(w); }}));
  Totals totals;
  Writer writer(store, totals);
  writer.Fill();

  std::mt19937_64 random(2);
  std::vector<std::jthread> threads;
  threads.push_back(Repeat(40ms, [&](uint64_t) { writer.Step(); }));
  threads.push_back(Repeat(100ms, [&](uint64_t turn) {
    const Snapshot snapshot = turn % 10 == 9 ? Must(store.Read({.at = "HEAD~5"})) : store.Read();
    for (int i = 0; i < 50; ++i, ++totals.lookups) LookUp(snapshot, random() % kItems);
  }));
  threads.push_back(Repeat(2s, [&](uint64_t turn) {
    RunQuery(store.Read(), turn);
    ++totals.queries;
  }));
  // A snapshot that is held for a while keeps its files, and must then let them go.
  threads.push_back(Repeat(20s, [&, held = store.Read()](uint64_t turn) mutable {
    LookUp(held, turn % kItems);
    held = store.Read();
  }));

  constexpr int kPeriodsPerQuarter = 3;
  uint64_t memory = 0;
  std::array<uint64_t, 4> disk_by_quarter = {};
  fmt::print("period  commits   lookups  queries  dense at  terms     memory MiB  disk MiB\n");
  for (int i = 0; i < 4 * kPeriodsPerQuarter; ++i) {
    const Period period = Watch(path, length / (4 * kPeriodsPerQuarter));
    memory = std::max(memory, period.memory);
    uint64_t& disk = disk_by_quarter[i / kPeriodsPerQuarter];
    disk = std::max(disk, period.most_disk);
    const StoreInfo info = Must(store.Info());
    fmt::print("{:<7} {:<9} {:<8} {:<8} {:<9} {:<9} {:<11} {} to {}\n", i + 1,
               totals.commits.load(), totals.lookups.load(), totals.queries.load(),
               info.dense_at.value_or(0), info.terms, period.memory >> 20, period.least_disk >> 20,
               period.most_disk >> 20);
    std::fflush(stdout);
  }
  threads.clear();

  const CheckReport report = Must(store.Check());
  Require(report.problems.empty(), report.problems.empty() ? "" : report.problems.front());
  const double growth =
      static_cast<double>(disk_by_quarter[3]) / static_cast<double>(disk_by_quarter[1]);
  fmt::print("memory: peak {} of an estimated {}\n", FormatByteSize(memory),
             FormatByteSize(config.EstimatedMemoryBytes()));
  fmt::print("disk: the last quarter's peak is {:.2f} times the second's\n", growth);
  return memory <= config.EstimatedMemoryBytes() && growth <= kMostDiskGrowth ? 0 : 1;
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) {
  const long seconds = argc == 3 ? std::strtol(argv[2], nullptr, 10) : 3600;
  if (argc < 2 || argc > 3 || seconds <= 0) {
    fmt::print(stderr, "usage: soak_bench NEW_STORE [SECONDS]\n");
    return 2;
  }
  return tercet::bench::Soak(argv[1], std::chrono::seconds(seconds));
}
