// Snapshot::Neighbours and its cache, against a model and under commits.
#include <algorithm>
#include <atomic>
#include <map>
#include <random>
#include <sstream>
#include <thread>

#include "store/fixture.h"

namespace tercet::test {
namespace {

using EdgeBag = std::multiset<std::pair<Term, Term>>;

OpenOptions WithAdjacencyCache(uint64_t bytes, bool dense = true) {
  OpenOptions options = SmallestBudget();
  options.config->adjacency_cache_bytes = bytes;
  options.config->dense = dense;
  return options;
}

EdgeBag EdgesIn(const Snapshot& snapshot, const EdgePattern& pattern) {
  EdgeBag bag;
  for (const Edge& edge : Must(snapshot.Neighbours(pattern)))
    bag.emplace(edge.predicate, edge.node);
  return bag;
}

EdgeBag EdgesIn(const StatementSet& model, const EdgePattern& pattern) {
  const bool outgoing = pattern.direction == Direction::kOutgoing;
  EdgeBag bag;
  for (const auto& [subject, predicate, object, graph] : model) {
    if ((outgoing ? subject : object) == pattern.node && graph == pattern.graph &&
        (pattern.predicate.empty() || predicate == pattern.predicate)) {
      bag.emplace(predicate, outgoing ? object : subject);
    }
  }
  return bag;
}

// So few terms that lookups repeat, and commits touch what is cached.
class SmallGraphs {
 public:
  explicit SmallGraphs(uint64_t seed, uint64_t nodes = 4) : random_(seed), nodes_(nodes) {}

  uint64_t Below(uint64_t limit) { return random_() % limit; }
  Statement AnyStatement() { return {Node(), Ex("p", Below(2)), Object(), Graph()}; }
  EdgePattern AnyPattern() {
    return {Object(), Below(2) == 0 ? Direction::kOutgoing : Direction::kIncoming,
            Below(2) == 0 ? Term() : Ex("p", Below(2)), Graph()};
  }
  void Write(Transaction& transaction, StatementSet& model) {
    for (uint64_t left = 1 + Below(3); left > 0; --left) {
      const Statement statement = AnyStatement();
      const bool is_new = model.insert(statement).second;
      if (!is_new) model.erase(statement);
      ASSERT_OK(is_new ? transaction.Insert(statement) : transaction.Erase(statement));
    }
  }

 private:
  Term Node() { return Ex("n", Below(nodes_)); }
  Term Object() {
    if (Below(6) > 0) return Node();
    return Below(2) == 0 ? Term::Integer(-1) : Term::Literal("text");
  }
  Term Graph() { return Below(4) == 0 ? Ex("g") : Term(); }

  std::mt19937_64 random_;
  uint64_t nodes_;
};

class NeighboursTest : public StoreFixture {
 protected:
  AdjacencyStats Stats() { return store().adjacency_stats(); }
  // Whether the lookup is a hit.
  bool Hits(const Snapshot& snapshot, const EdgePattern& pattern) {
    const uint64_t before = Stats().hits;
    EXPECT_OK(snapshot.Neighbours(pattern));
    return Stats().hits > before;
  }
};

TEST_F(NeighboursTest, GivesEdgesByIdInTheOrderOfTheIndex) {
  ASSERT_OK(store().Load(TriG(":a :p :c ; :q :b, :c . :b :p :c . :g { :a :r :b }")));
  const Snapshot snapshot = store().Read();
  const auto id = [&](std::string_view name) { return Must(snapshot.FindId(Ex(name))).value(); };
  const auto edge = [&](std::string_view p, std::string_view n) { return IdEdge{id(p), id(n)}; };
  const std::vector<std::pair<IdEdgePattern, std::vector<IdEdge>>> cases = {
      {{id("a")}, {edge("p", "c"), edge("q", "b"), edge("q", "c")}},
      {{id("c"), Direction::kIncoming}, {edge("p", "a"), edge("q", "a"), edge("p", "b")}},
      {{id("c"), Direction::kIncoming, id("p")}, {edge("p", "a"), edge("p", "b")}},
      {{.node = id("a"), .graph = id("g")}, {edge("r", "b")}},
      {{id("c")}, {}},
      {{TermId()}, {}},
      {{TermId(~uint64_t{0})}, {}},
  };
  std::vector<IdEdge> edges;
  for (int round = 0; round < 2; ++round) {
    for (const auto& [pattern, expected] : cases) {
      ASSERT_OK(snapshot.NeighbourIds(pattern, edges));
      EXPECT_EQ(edges, expected);
    }
  }
  EXPECT_EQ(Stats().hit_rate(), 0.5);
  EXPECT_EQ(Stats().entries, cases.size());
  for (const EdgePattern& unknown :
       {EdgePattern{Ex("x")}, EdgePattern{.node = Ex("a"), .predicate = Ex("x")},
        EdgePattern{.node = Ex("a"), .graph = Ex("x")}}) {
    EXPECT_THAT(EdgesIn(snapshot, unknown), testing::IsEmpty());
    EXPECT_EQ(Must(snapshot.Degree(unknown)), 0U);
  }
}

TEST_F(NeighboursTest, ACommitDropsOnlyTheListsThatItChanges) {
  ASSERT_OK(store().Load(TriG(":a :p :b ; :q :c . :b :p :c .")));
  const std::vector<std::pair<EdgePattern, bool>> survives = {
      {{Ex("a")}, false},
      {{Ex("a"), Direction::kOutgoing, Ex("p")}, false},
      {{Ex("c"), Direction::kIncoming}, false},
      {{Ex("a"), Direction::kOutgoing, Ex("q")}, true},
      {{Ex("a"), Direction::kIncoming}, true},
      {{Ex("b")}, true},
  };
  const Snapshot old = store().Read();
  for (const auto& [pattern, kept] : survives) EXPECT_FALSE(Hits(old, pattern));
  ASSERT_OK(store().Insert({Ex("a"), Ex("p"), Ex("c")}));
  ASSERT_OK(store().CreateBranch("side"));
  ASSERT_OK(store().Insert({Ex("b"), Ex("p"), Ex("b")}, {.branch = "side"}));
  ASSERT_OK(store().Insert({Ex("x"), Ex("p"), Ex("y")}));
  EXPECT_EQ(Stats().invalidations, 0U);
  for (const auto& [pattern, kept] : survives) {
    EXPECT_EQ(Hits(store().Read(), pattern), kept);
    EXPECT_TRUE(Hits(store().Read(), pattern));
    EXPECT_EQ(Hits(old, pattern), kept);
  }
  EXPECT_EQ(Stats().invalidations, 3U);
}

TEST_F(NeighboursTest, ASnapshotBetweenCommitsThatCancelOutSeesItsOwnEdges) {
  for (const bool forgets : {false, true}) {
    const Term node = Ex("a", forgets ? 1 : 0);
    ASSERT_OK(store().Insert({node, Ex("p"), Ex("b")}));
    ASSERT_OK(store().CreateTag(fmt::format("kept-{}", forgets)));
    ASSERT_EQ(EdgesIn(store().Read(), {node}).size(), 1U);
    ASSERT_OK(store().Insert({node, Ex("p"), Ex("c")}));
    const Snapshot between = store().Read();
    ASSERT_OK(store().Erase({node, Ex("p"), Ex("c")}));
    if (forgets) {
      ASSERT_OK(store().Compact({.keep = 1}));
    }
    EXPECT_EQ(EdgesIn(store().Read(), {node}).size(), 1U);
    EXPECT_EQ(EdgesIn(between, {node}).size(), 2U);
  }
}

TEST_F(NeighboursTest, FollowsALargeLoadOfAHub) {
  Reopen(WithAdjacencyCache(64 << 10));
  ASSERT_OK(store().Insert({Ex("hub"), Ex("q"), Ex("b")}));
  ASSERT_EQ(Must(store().Read().Degree({Ex("hub")})), 1U);
  std::string text = ":hub :p 0";
  for (int i = 1; i <= 50'000; ++i) text += fmt::format(",{}", i);
  ASSERT_OK(store().Load(TriG(text + " .")));
  const Snapshot snapshot = store().Read();
  const std::vector<Edge> edges = Must(snapshot.Neighbours({Ex("hub"), {}, Ex("p")}));
  ASSERT_EQ(edges.size(), 50'001U);
  EXPECT_EQ(edges.back(), (Edge{Ex("p"), Term::Integer(50'000)}));
  EXPECT_EQ(Must(snapshot.Degree({Ex("hub")})), 50'002U);
  EXPECT_FALSE(Hits(snapshot, {Ex("hub"), {}, Ex("q")}));
  EXPECT_TRUE(Hits(snapshot, {Ex("hub"), {}, Ex("q")}));
  EXPECT_LT(Stats().bytes, 1024U);
}

TEST_F(NeighboursTest, AgreesWithAModelInEveryKindOfSnapshot) {
  for (const auto& [capacity, dense] : {std::pair{0, false}, std::pair{1500, false},
                                        std::pair{1 << 20, false}, std::pair{1 << 20, true}}) {
    SCOPED_TRACE(fmt::format("{} bytes, dense {}", capacity, dense));
    const TempDir dir;
    OpenOptions options = WithAdjacencyCache(capacity, dense);
    Store writer = Must(Store::Open(dir.path() / "store", options));
    if (dense) {
      ASSERT_OK(writer.Load(TriG([] {
        std::string text = ":other :filler 100";
        for (int i = 1; i < 10'000; ++i) text += fmt::format(",{}", 100 + i);
        return text + " .";
      }())));
    }
    ASSERT_OK(writer.CreateBranch("side"));
    options.mode = OpenMode::kReadOnly;
    Store reader = Must(Store::Open(dir.path() / "store", options));

    SmallGraphs graphs(capacity + (dense ? 1 : 0));
    std::map<std::string, StatementSet> heads;
    std::vector<std::pair<Snapshot, StatementSet>> held;
    const auto check = [&](const Snapshot& snapshot, const StatementSet& model) {
      for (int i = 0; i < 6; ++i) {
        const EdgePattern pattern = graphs.AnyPattern();
        const EdgeBag expected = EdgesIn(model, pattern);
        if (graphs.Below(4) == 0) {
          ASSERT_EQ(Must(snapshot.Degree(pattern)), expected.size());
        } else {
          ASSERT_EQ(EdgesIn(snapshot, pattern), expected);
        }
      }
    };
    for (int step = 1; step <= 250 && !HasFailure(); ++step) {
      const std::string branch = graphs.Below(5) == 0 ? "side" : "main";
      StatementSet model = heads[branch];
      Transaction transaction = Must(writer.Begin({.branch = branch, .sync = false}));
      check(Must(transaction.Read()), model);
      graphs.Write(transaction, model);
      held.emplace_back(Must(transaction.Read()), model);
      if (graphs.Below(8) == 0) continue;
      ASSERT_OK(transaction.Commit());
      heads[branch] = model;
      held.emplace_back(Must(writer.Read({.branch = branch})), model);
      if (step % 25 == 0) {
        ASSERT_OK(reader.Refresh());
        held.emplace_back(reader.Read(), heads["main"]);
        for (int i = 0; i < 10; ++i) check(reader.Read(), heads["main"]);
      }
      if (step % 100 == 0) {
        ASSERT_OK(writer.Compact({.keep = 2}));
      }
      while (held.size() > 12) held.erase(held.begin() + static_cast<int>(graphs.Below(6)));
      for (int i = 0; i < 4; ++i) {
        const auto& [snapshot, statements] = held[graphs.Below(held.size())];
        check(snapshot, statements);
      }
      ASSERT_LE(writer.adjacency_stats().bytes, static_cast<uint64_t>(capacity));
    }
    for (const AdjacencyStats& stats : {writer.adjacency_stats(), reader.adjacency_stats()}) {
      EXPECT_EQ(stats.hits > 0, capacity > 0);
      EXPECT_EQ(stats.invalidations > 0, capacity > 0);
      EXPECT_EQ(stats.evictions > 0, capacity == 1500);
    }
  }
}

TEST_F(NeighboursTest, ReadersBesideAWriterSeeTheirOwnCommit) {
  // Commit c gives the node c % 4 the edge to c, in place of the one to c - 4.
  constexpr int64_t kNodes = 4;
  const auto edge_of = [](int64_t commit) {
    return Statement{Ex("n", commit % kNodes), Ex("p"), Term::Integer(commit)};
  };
  std::atomic<uint64_t> rounds = 0;
  const auto read = [&, shared = store()](const std::stop_token& stop) {
    for (; !stop.stop_requested(); ++rounds) {
      const Snapshot snapshot = shared.Read();
      const auto head = static_cast<int64_t>(snapshot.commit());
      for (int64_t commit = head; commit > std::max<int64_t>(0, head - kNodes); --commit) {
        const Statement expected = edge_of(commit);
        EXPECT_EQ(EdgesIn(snapshot, {expected.subject}), (EdgeBag{{Ex("p"), expected.object}}));
      }
      // This makes the cache shrink and grow back.
      if (rounds % 64 == 0) shared.ReserveMemory(35 << 20).IgnoreError();
    }
  };
  const std::array<std::jthread, 3> readers = {std::jthread(read), std::jthread(read),
                                               std::jthread(read)};
  for (int64_t commit = 1; commit <= 400 && !HasFailure(); ++commit) {
    Transaction transaction = Must(store().Begin({.sync = false}));
    ASSERT_OK(transaction.Insert(edge_of(commit)));
    if (commit > kNodes) {
      ASSERT_OK(transaction.Erase(edge_of(commit - kNodes)));
    }
    ASSERT_OK(transaction.Commit());
    for (const uint64_t seen = rounds; commit % 20 == 0 && rounds < seen + 8;) {
      std::this_thread::yield();
    }
  }
  EXPECT_GT(Stats().hits, 0U);
  EXPECT_GT(Stats().invalidations, 0U);
}

TEST_F(NeighboursTest, PathsGiveTheSameAnswersWithTheCacheAndWithout) {
  const TempDir dir;
  Store plain = Must(Store::Open(dir.path() / "plain", WithAdjacencyCache(0, /*dense=*/false)));
  Reopen(WithAdjacencyCache(1 << 20, /*dense=*/false));
  const auto rows = [](const Store& of, const std::string& query, const QueryOptions& options) {
    std::string text;
    EXPECT_OK(Must(of.Read().Query(query, options)).Write(ResultFormat::kTsv, WriteTo(text)));
    std::multiset<std::string> lines;
    std::istringstream in(text);
    for (std::string line; std::getline(in, line);) lines.insert(line);
    return lines;
  };
  // More edges than a path reads at once.
  std::vector<Statement> hub;
  hub.reserve(1100);
  for (uint64_t i = 0; i < 1100; ++i) hub.push_back({Ex("n0"), Ex("p2"), Ex("leaf", i)});
  ASSERT_OK(store().Insert(hub));
  ASSERT_OK(plain.Insert(hub));
  ASSERT_EQ(EdgesIn(store().Read(), {Ex("n0"), {}, Ex("p2")}).size(), hub.size());

  SmallGraphs graphs(1, /*nodes=*/8);
  for (int round = 0; round < 5; ++round) {
    std::vector<Statement> added(12);
    std::vector<Statement> removed(30);
    for (Statement& statement : added) statement = graphs.AnyStatement();
    for (Statement& statement : removed) statement = graphs.AnyStatement();
    for (Store* each : {&store(), &plain}) {
      ASSERT_OK(each->Erase(removed, {.sync = false}));
      ASSERT_OK(each->Insert(added, {.sync = false}));
    }
    for (const std::string_view where :
         {"{ ?s :p0+ ?o }", "{ :n0 (:p0|:p2)* ?o }", "{ ?s (:p0/^:p1)* :n1 }",
          "{ :n1 (!(:p0|:p2))+ ?o }", "{ :n2 (!^:p1)* ?o }", "{ :n1 (:unknown|:p1)+ ?o }",
          "{ :n1 :p1+ :n2 }", "{ GRAPH ?g { ?s (:p0|:p1)+ ?o } }", "{ GRAPH :g { ?s :p0* :n3 } }",
          "FROM :g { ?s :p0+ ?o }", "FROM NAMED :g { ?s :p0+ ?o }"}) {
      const std::string query = fmt::format("PREFIX : <http://e/> SELECT * {}", where);
      for (const bool union_graph : {false, true, false}) {
        EXPECT_EQ(rows(store(), query, {.union_graph = union_graph}),
                  rows(plain, query, {.union_graph = union_graph}))
            << query;
      }
    }
    // Paths and Neighbours read each other's lists.
    const StatementSet model = Stored();
    for (int i = 0; i < 30; ++i) {
      const EdgePattern pattern = graphs.AnyPattern();
      EXPECT_EQ(EdgesIn(store().Read(), pattern), EdgesIn(model, pattern));
    }
  }
  EXPECT_GT(Stats().hits, 1000U);
}

}  // namespace
}  // namespace tercet::test
