// Times Snapshot::NeighbourIds and property paths, under a budget of 2 GiB.
//
//   adjacency_bench load STORE NODES                 makes a graph with ten edges for each node
//   adjacency_bench neighbours STORE [--no-dense]    hits, misses and the hit rate
//   adjacency_bench paths STORE [--no-dense]         property paths, with the cache and without
//
// A node has 1 to 19 outgoing edges, each with one of 16 predicates and any node as its other end,
// all equally likely. The workload asks for all edges of a node in one direction. Either direction
// is equally likely, and nodes follow Zipf's law with exponent 0.99 over a random permutation. It
// makes two lookups for each node of the graph to warm up, and then one for every five to measure.
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <fstream>
#include <numeric>
#include <random>
#include <thread>

#include "measure.h"
#include "tercet/tercet.h"

namespace tercet::bench {
namespace {

constexpr uint64_t kBudgetBytes = uint64_t{2} << 30;
constexpr uint64_t kMeanDegree = 10;
constexpr uint64_t kPredicates = 16;
constexpr double kZipfExponent = 0.99;
constexpr size_t kRounds = 5;
constexpr size_t kMissesTimed = 50'000;
constexpr size_t kSmallPaths = 20'000;

// Samples the process's anonymous memory, which includes the workload's own tables.
class PeakMemory {
 public:
  uint64_t mib() const { return (pages_ * static_cast<uint64_t>(sysconf(_SC_PAGESIZE))) >> 20; }

 private:
  std::atomic<uint64_t> pages_ = 0;
  std::jthread sampler_{[this](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      uint64_t mapped = 0;
      uint64_t resident = 0;
      uint64_t of_files = 0;
      std::ifstream("/proc/self/statm") >> mapped >> resident >> of_files;
      pages_ = std::max(pages_.load(), resident - of_files);
    }
  }};
};

// The graph as N-Triples, made as it is read.
class GraphText {
 public:
  explicit GraphText(uint64_t nodes) : nodes_(nodes) {}

  absl::StatusOr<size_t> operator()(std::span<char> buffer) {
    while (text_.size() < buffer.size() && next_ < nodes_) AppendNode();
    const size_t size = text_.copy(buffer.data(), buffer.size());
    text_.erase(0, size);
    return size;
  }

 private:
  void AppendNode() {
    // Two nodes in a row have the mean between them.
    degree_ = next_ % 2 == 0 ? 1 + (random_() % (2 * kMeanDegree - 1)) : 2 * kMeanDegree - degree_;
    for (uint64_t edge = 0; edge < degree_; ++edge) {
      const uint64_t predicate = random_() % kPredicates;
      fmt::format_to(std::back_inserter(text_), "<urn:n:{}> <urn:p:{}> <urn:n:{}> .\n", next_,
                     predicate, random_() % nodes_);
    }
    ++next_;
  }

  uint64_t nodes_;
  uint64_t next_ = 0;
  uint64_t degree_ = 0;
  std::mt19937_64 random_{1};
  std::string text_;
};

// Draws the numbers of nodes.
class Zipf {
 public:
  explicit Zipf(size_t nodes) : by_rank_(nodes), sums_(nodes) {
    std::iota(by_rank_.begin(), by_rank_.end(), 0);
    std::ranges::shuffle(by_rank_, random_);
    double sum = 0;
    for (size_t rank = 0; rank < nodes; ++rank) {
      sums_[rank] = sum += std::pow(static_cast<double>(rank + 1), -kZipfExponent);
    }
  }

  uint32_t Next() {
    const double point = std::uniform_real_distribution<double>(0, sums_.back())(random_);
    return by_rank_[std::ranges::lower_bound(sums_, point) - sums_.begin()];
  }

 private:
  std::mt19937_64 random_{2};
  std::vector<uint32_t> by_rank_;
  std::vector<double> sums_;
};

Term NodeIri(uint64_t number) { return Term::Iri(fmt::format("urn:n:{}", number)); }
size_t NodesOf(const Store& store) { return Must(store.Info()).terms - kPredicates; }

void Expect(bool holds, std::string_view what) {
  if (!holds) Must(absl::InternalError(std::string(what)));
}

Store OpenGraph(const std::string& path, const Config& config) {
  Store store = Must(Store::Open(path, {.mode = OpenMode::kReadOnly, .config = config}));
  Expect(Must(store.Info()).dense_at.has_value() == config.dense, "the store has no dense file");
  return store;
}

void Load(const std::string& path, uint64_t nodes, const Config& config) {
  const PeakMemory peak;
  Store store = Must(Store::Open(path, {.mode = OpenMode::kCreateNew, .config = config}));
  const Document graph = {.name = "graph", .format = Format::kNTriples, .open = [nodes] {
                            return ReadFunction(GraphText(nodes));
                          }};
  const double seconds = Seconds([&] { Must(store.Load(graph)); });
  fmt::print("{} nodes and {} edges in {:.1f} s; peak anonymous memory {} MiB\n", NodesOf(store),
             Must(store.Info()).statements, seconds, peak.mib());
}

std::vector<TermId> NodeIds(const Snapshot& snapshot, size_t nodes) {
  std::vector<TermId> ids;
  ids.reserve(nodes);
  for (std::vector<Term> terms; ids.size() < nodes; terms.clear()) {
    while (terms.size() < 4096 && ids.size() + terms.size() < nodes) {
      terms.push_back(NodeIri(ids.size() + terms.size()));
    }
    for (const std::optional<TermId>& id : Must(snapshot.FindIds(terms))) {
      Expect(id.has_value(), "the store is not one that this program made");
      ids.push_back(id.value_or(TermId()));
    }
  }
  return ids;
}

void Neighbours(const std::string& path, const Config& config) {
  const PeakMemory peak;
  const Store store = OpenGraph(path, config);
  const Snapshot snapshot = store.Read();
  const std::vector<TermId> ids = NodeIds(snapshot, NodesOf(store));
  // List 2n is the outgoing edges of node n, and list 2n + 1 the incoming ones.
  const auto pattern_of = [&](size_t list) {
    return IdEdgePattern{ids[list / 2],
                         list % 2 == 0 ? Direction::kOutgoing : Direction::kIncoming};
  };
  std::vector<IdEdge> edges;
  const auto ns_each = [&](std::span<const IdEdgePattern> patterns) {
    const double seconds = Seconds([&] {
      for (const IdEdgePattern& pattern : patterns) Must(snapshot.NeighbourIds(pattern, edges));
    });
    return seconds * 1e9 / static_cast<double>(patterns.size());
  };

  Zipf zipf(ids.size());
  std::mt19937_64 random(3);
  std::vector<bool> asked(2 * ids.size());
  std::vector<IdEdgePattern> batch(ids.size() / 5);
  const auto draw = [&] {
    for (IdEdgePattern& pattern : batch) {
      const size_t list = (2 * size_t{zipf.Next()}) + (random() % 2);
      asked[list] = true;
      pattern = pattern_of(list);
    }
  };
  for (int warm_up = 0; warm_up < 10; ++warm_up) {
    draw();
    ns_each(batch);
  }
  draw();
  const AdjacencyStats before = store.adjacency_stats();
  const double mixed_ns = ns_each(batch);
  const AdjacencyStats after = store.adjacency_stats();
  const AdjacencyStats measured = {.hits = after.hits - before.hits,
                                   .misses = after.misses - before.misses};
  fmt::print("workload: {:.1f}% hits, {:.0f} ns a lookup; {} lists in {} of {}, {} evictions\n",
             100 * measured.hit_rate(), mixed_ns, after.entries, FormatByteSize(after.bytes),
             FormatByteSize(after.capacity_bytes), after.evictions);

  const auto hit_ns = [&] {
    std::vector<double> rounds(kRounds);
    for (double& ns : rounds) ns = ns_each(batch);
    Expect(store.adjacency_stats().misses == after.misses, "not all of the timed lookups hit");
    return Median(rounds);
  };
  fmt::print("hit: {:.0f} ns, with the same lookups again\n", hit_ns());
  std::ranges::sort(batch, {}, [](const auto& p) { return std::pair(p.node, p.direction); });
  batch.erase(std::unique(batch.begin(), batch.end()), batch.end());
  std::ranges::shuffle(batch, random);
  fmt::print("hit: {:.0f} ns, with each of their {} lists once\n", hit_ns(), batch.size());

  const uint64_t hits = store.adjacency_stats().hits;
  std::vector<double> misses(std::min(kMissesTimed, ids.size() / 5));
  for (double& ns : misses) {
    size_t list = random() % asked.size();
    while (asked[list]) list = random() % asked.size();
    asked[list] = true;
    ns = ns_each(std::array{pattern_of(list)});
  }
  Expect(store.adjacency_stats().hits == hits, "not all of the timed lookups missed");
  std::ranges::sort(misses);
  fmt::print("miss: {:.0f} ns on average, and {:.0f} ns at the 99th percentile\n",
             std::reduce(misses.begin(), misses.end()) / static_cast<double>(misses.size()),
             misses[misses.size() * 99 / 100]);
  fmt::print("peak anonymous memory: {} MiB\n", peak.mib());
}

// Each query runs in a newly opened store: once cold, and then again and again.
void Paths(const std::string& path, Config config) {
  const size_t nodes = NodesOf(OpenGraph(path, config));
  std::string starts;
  Zipf zipf(nodes);
  for (size_t i = 0; i < kSmallPaths; ++i) starts += fmt::format("<urn:n:{}> ", zipf.Next());
  const std::array<std::pair<std::string_view, std::string>, 2> cases = {{
      {"many small closures", "VALUES ?s { " + starts + "} ?s <urn:p:0>+ ?o"},
      {"a closure of nearly all nodes", "<urn:n:0> (!<urn:p:0>)* ?o"},
  }};
  for (const uint64_t cache_bytes : {uint64_t{0}, config.adjacency_cache_bytes}) {
    config.adjacency_cache_bytes = cache_bytes;
    for (const auto& [name, pattern] : cases) {
      const Store store = OpenGraph(path, config);
      const std::string query = "SELECT (COUNT(*) AS ?n) { " + pattern + " }";
      std::vector<double> ms(1 + kRounds);
      for (double& time : ms) {
        time = 1e3 * Seconds([&] { Must(Must(store.Read().Query(query)).Collect()); });
      }
      const AdjacencyStats stats = store.adjacency_stats();
      fmt::print("{}, cache of {}: {:.1f} ms at first, then {:.1f} ms; {} hits, {} misses\n", name,
                 FormatByteSize(cache_bytes), ms[0], Median({ms.begin() + 1, ms.end()}), stats.hits,
                 stats.misses);
    }
  }
}

int Run(const std::vector<std::string>& arguments) {
  Config config = Must(Config::ForBudget(kBudgetBytes));
  const size_t count = arguments.size();
  config.dense = count != 3 || arguments[2] != "--no-dense";
  const bool reads = count == (config.dense ? 2 : 3);
  const uint64_t nodes = count == 3 ? std::strtoull(arguments[2].c_str(), nullptr, 10) : 0;
  if (nodes >= 10'000 && nodes <= UINT32_MAX && arguments[0] == "load") {
    Load(arguments[1], nodes, config);
  } else if (reads && arguments[0] == "neighbours") {
    Neighbours(arguments[1], config);
  } else if (reads && arguments[0] == "paths") {
    Paths(arguments[1], config);
  } else {
    fmt::print(stderr,
               "usage: adjacency_bench load STORE NODES (at least 10000)\n"
               "       adjacency_bench (neighbours | paths) STORE [--no-dense]\n");
    return 2;
  }
  return 0;
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) { return tercet::bench::Run({argv + 1, argv + argc}); }
