// Compaction of a large graph, and the space that it gives back.
//
//   compaction_bench FOLDER [NODES]
//
// FOLDER must not exist, and is removed afterwards.
#include <cstdio>
#include <filesystem>
#include <string>

#include "measure.h"
#include "tercet/store.h"

namespace tercet::bench {
namespace {

constexpr uint64_t kEdgesPerNode = 5;
constexpr uint64_t kStatementsPerCommit = 10'000;

Term Node(uint64_t number) { return Term::Iri(fmt::format("http://example.org/node/{}", number)); }

// The edges from `first` on of a graph in which each node has five, to nodes at random.
std::vector<Statement> Edges(uint64_t first, uint64_t count, uint64_t nodes) {
  std::vector<Statement> edges;
  edges.reserve(count);
  for (uint64_t n = first; n < first + count; ++n) {
    const uint64_t hash = (n + 1) * 0x9E3779B97F4A7C15;
    const uint64_t mixed = (hash ^ (hash >> 29)) * 0xBF58476D1CE4E5B9;
    edges.push_back({Node(n / kEdgesPerNode),
                     Term::Iri(fmt::format("http://example.org/link/{}", n % kEdgesPerNode)),
                     Node((mixed >> 24) % nodes)});
  }
  return edges;
}

// Statements that each have a literal of their own.
std::vector<Statement> Notes(uint64_t first, uint64_t count, uint64_t /*nodes*/) {
  std::vector<Statement> notes;
  notes.reserve(count);
  for (uint64_t n = first; n < first + count; ++n) {
    notes.push_back({Node(n / kEdgesPerNode), Term::Iri("http://example.org/note"),
                     Term::Literal(fmt::format("note {:x}", n * 0x9E3779B97F4A7C15))});
  }
  return notes;
}

using Generator = std::vector<Statement> (*)(uint64_t first, uint64_t count, uint64_t nodes);

// Upkeep is off, so that all the work is left to the compaction that is measured.
Store OpenLoaded(const std::filesystem::path& path, Generator generate, uint64_t first,
                 uint64_t count, uint64_t nodes) {
  Config config = Config::Detect();
  config.compact_after_percent = 0;
  Store store = Must(Store::Open(path, {.mode = OpenMode::kCreateNew, .config = config}));
  Must(store.Insert(generate(first, count, nodes)));
  return store;
}

// Erases the first `count` of `size` statements, and inserts as many after the last.
void Replace(Store& store, Generator generate, uint64_t size, uint64_t count, uint64_t nodes) {
  for (uint64_t done = 0; done < count; done += kStatementsPerCommit) {
    const uint64_t step = std::min(kStatementsPerCommit, count - done);
    Must(store.Insert(generate(size + done, step, nodes), {.sync = false}));
    Must(store.Erase(generate(done, step, nodes), {.sync = false}));
  }
}

void PrintReport(const CompactReport& report) {
  fmt::print("  {:.2f} s; {} merged, {} tombstones and {} terms removed; {} to {}\n",
             std::chrono::duration<double>(report.duration).count(), report.statements_merged,
             report.tombstones_removed, report.terms_removed, FormatByteSize(report.bytes_before),
             FormatByteSize(report.bytes_after));
  std::fflush(stdout);
}

void MeasureTime(const std::filesystem::path& folder, uint64_t nodes) {
  const uint64_t edges = nodes * kEdgesPerNode;
  Store store = OpenLoaded(folder / "graph", Edges, 0, edges, nodes);
  Replace(store, Edges, edges, edges / 20, nodes);
  fmt::print(
      "compact --keep 1 of {} nodes and {} edges, 5% erased and 5% inserted, on {} threads\n",
      nodes, edges, store.config().threads);
  PrintReport(Must(store.Compact({.keep = 1})));
}

void MeasureSpace(const std::filesystem::path& folder, uint64_t size) {
  Store store = OpenLoaded(folder / "changed", Notes, 0, size, 0);
  Replace(store, Notes, size, size, 0);
  fmt::print("compact --keep 1 of {0} statements, after {0} inserts and {0} deletes\n", size);
  const CompactReport report = Must(store.Compact({.keep = 1}));
  PrintReport(report);
  const uint64_t fresh = Must(OpenLoaded(folder / "fresh", Notes, size, size, 0).Info()).disk_bytes;
  fmt::print("  {:.3f} times the {} of a fresh load\n",
             static_cast<double>(report.bytes_after) / static_cast<double>(fresh),
             FormatByteSize(fresh));
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) {
  const uint64_t nodes = argc == 3 ? std::strtoull(argv[2], nullptr, 10) : 1'000'000;
  std::error_code error;
  if (argc < 2 || argc > 3 || nodes == 0 || !std::filesystem::create_directory(argv[1], error)) {
    fmt::print(stderr, "usage: compaction_bench NEW_FOLDER [NODES]\n");
    return 2;
  }
  tercet::bench::MeasureTime(argv[1], nodes);
  tercet::bench::MeasureSpace(argv[1], nodes);
  std::filesystem::remove_all(argv[1], error);
}
