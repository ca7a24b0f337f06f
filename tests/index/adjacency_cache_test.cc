#include "index/adjacency_cache.h"

#include <malloc.h>

#include <random>

#include "index/adjacency_list.h"
#include "support/testing.h"

namespace tercet::index {
namespace {

using base::kKiB;
using base::kMiB;

TermId Iri(uint64_t number) { return {IdTag::kIri, number}; }
IdEdgePattern From(uint64_t node) { return {Iri(node)}; }

// Each takes four bytes in the cache.
std::vector<IdEdge> SomeEdges(size_t count) {
  std::vector<IdEdge> edges(count);
  for (size_t i = 0; i < count; ++i) edges[i] = {Iri(1), Iri((i + 1) << 20)};
  return edges;
}

TEST(EdgeCodingTest, KeepsAnyIds) {
  std::mt19937_64 random(1);
  const auto any_id = [&] {
    const std::array<uint64_t, 5> payloads = {0, 1, TermId::kPayloadMask, random() % 999, random()};
    return TermId(static_cast<IdTag>(random() % 16), payloads[random() % payloads.size()]);
  };
  for (int round = 0; round < 2000; ++round) {
    const IdEdgePattern pattern = {.node = any_id(), .predicate = any_id()};
    std::vector<IdEdge> edges(random() % 12);
    for (IdEdge& edge : edges) edge = {random() % 2 == 0 ? pattern.predicate : any_id(), any_id()};
    std::vector<IdEdge> decoded(edges.size());
    DecodeEdges(pattern, EncodeEdges(pattern, edges).data(), decoded);
    ASSERT_EQ(decoded, edges);
  }
}

TEST(EdgeCodingTest, TakesTwoBytesForEachOfARunOfNodes) {
  std::vector<IdEdge> edges(1000);
  for (size_t i = 0; i < edges.size(); ++i) edges[i] = {Iri(7), Iri(5'000'000 + i)};
  EXPECT_LE(EncodeEdges(From(1), edges).size(), 2016U);
}

class AdjacencyCacheTest : public testing::Test {
 protected:
  bool Has(AdjacencyCache& cache, uint64_t node, uint64_t commit = 0) {
    return cache.Find(commit, From(node), found_);
  }

  std::shared_ptr<base::Scratch> scratch_ = std::make_shared<base::Scratch>(64 * kMiB, "");
  std::vector<IdEdge> found_;
};

TEST_F(AdjacencyCacheTest, EvictsTheOldestThatWasNotUsed) {
  AdjacencyCache cache(8 * kKiB, scratch_);
  uint64_t added = 0;
  while (cache.Stats().evictions == 0) {
    cache.Add(0, From(++added), SomeEdges(3));
    ASSERT_TRUE(Has(cache, 1));
  }
  const uint64_t evicted = cache.Stats().evictions;
  for (uint64_t node = 2; node <= added; ++node) EXPECT_EQ(Has(cache, node), node > 1 + evicted);
  EXPECT_EQ(found_, SomeEdges(3));
}

TEST_F(AdjacencyCacheTest, StaysWithinItsCapacityAndUsesIt) {
  std::mt19937_64 random(2);
  for (const uint64_t capacity : {uint64_t{1}, uint64_t{300}, 2 * kKiB, 64 * kKiB, 600 * kKiB}) {
    SCOPED_TRACE(capacity);
    AdjacencyCache cache(capacity, scratch_);
    for (int i = 0; i < 8000; ++i) {
      cache.Add(0, From(random() % 20'000), SomeEdges(random() % (i % 50 == 0 ? 2000 : 20)));
      ASSERT_LE(cache.Stats().bytes, capacity);
    }
    EXPECT_GE(cache.Stats().bytes, capacity < kKiB ? 0 : capacity * 3 / 4);
  }
}

TEST_F(AdjacencyCacheTest, CountsWhatTheAllocatorHolds) {
  const auto heap_bytes = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const size_t before = heap_bytes();
  AdjacencyCache cache(2 * kMiB, scratch_);
  for (uint64_t node = 0; node < 30'000; ++node) cache.Add(0, From(node), SomeEdges(node % 20));
  if (heap_bytes() == before) GTEST_SKIP() << "a sanitizer has replaced malloc";
  EXPECT_NEAR(static_cast<double>(heap_bytes() - before), static_cast<double>(cache.Stats().bytes),
              0.03 * 2 * kMiB);
}

TEST_F(AdjacencyCacheTest, KeepsOnlyTheDegreeOfAHub) {
  AdjacencyCache cache(64 * kKiB, scratch_);
  cache.Add(0, From(1), SomeEdges(1000));
  cache.Add(0, From(2), SomeEdges(4000));
  EXPECT_TRUE(Has(cache, 1));
  EXPECT_FALSE(cache.Find(0, From(1), found_, /*most_edges=*/999));
  EXPECT_FALSE(Has(cache, 2));
  EXPECT_EQ(cache.FindDegree(0, From(1)), 1000U);
  EXPECT_EQ(cache.FindDegree(0, From(2)), 4000U);
}

TEST_F(AdjacencyCacheTest, TakesRoomFromTheLenderAndYieldsToReservations) {
  struct Blocks : base::Lender {
    uint64_t PinnedBytes() const override { return 0; }
    void FitInto(uint64_t bytes) override { size = bytes; }
    uint64_t size = 0;
  } blocks;
  base::MemoryAccount& account = scratch_->memory;
  account.SetLender(&blocks);
  {
    AdjacencyCache cache(4 * kMiB, scratch_);
    EXPECT_EQ(blocks.size, 64 * kMiB);
    const std::vector<IdEdge> edges = SomeEdges(200);
    const auto fill = [&] {
      for (uint64_t node = 0; node < 6000; ++node) cache.Add(0, From(node), edges);
      return cache.Stats().bytes;
    };
    EXPECT_GT(fill(), 3 * kMiB);
    EXPECT_EQ(blocks.size, 60 * kMiB);
    EXPECT_EQ(account.AvailableBytes(), 64 * kMiB);

    base::Reservation load(account);
    ASSERT_TRUE(load.TryResize(62 * kMiB));
    EXPECT_LE(cache.Stats().bytes, kMiB);
    EXPECT_LE(fill(), kMiB);
    EXPECT_EQ(blocks.size, kMiB);
    ASSERT_TRUE(load.TryResize(64 * kMiB));
    EXPECT_EQ(fill(), 0U);
    load.Release();
    EXPECT_GT(fill(), 3 * kMiB);
  }
  EXPECT_EQ(blocks.size, 64 * kMiB);
  account.SetLender(nullptr);
}

TEST_F(AdjacencyCacheTest, RefusesAListReadBeforeACommitThatItHasPassed) {
  AdjacencyCache cache(kMiB, scratch_);
  cache.Add(0, From(1), SomeEdges(1));
  cache.Add(0, From(2), SomeEdges(1));
  EXPECT_FALSE(Has(cache, 2, /*commit=*/1));
  cache.Advance(1, [&](uint64_t from) {
    EXPECT_EQ(from, 0U);
    EXPECT_FALSE(Has(cache, 1, /*commit=*/1));
    cache.Invalidate({Iri(1), Iri(5), Iri(6)});
    cache.Add(0, From(1), SomeEdges(1));
    return true;
  });
  cache.Add(0, From(1), SomeEdges(1));
  EXPECT_FALSE(Has(cache, 1, /*commit=*/1));
  EXPECT_TRUE(Has(cache, 2, /*commit=*/1));
  EXPECT_TRUE(Has(cache, 2, /*commit=*/0));

  cache.Add(1, From(1), SomeEdges(2));
  EXPECT_TRUE(Has(cache, 1, /*commit=*/1));
  EXPECT_FALSE(Has(cache, 1, /*commit=*/0));
}

TEST_F(AdjacencyCacheTest, ReadsNoHistoryWhileItIsEmpty) {
  AdjacencyCache cache(kMiB, scratch_);
  cache.Advance(9, [](uint64_t /*from*/) {
    ADD_FAILURE();
    return true;
  });
  EXPECT_EQ(cache.commit(), 9U);
}

}  // namespace
}  // namespace tercet::index
