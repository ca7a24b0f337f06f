#include "dictionary/term_cache.h"

#include <random>
#include <thread>

#include "support/testing.h"

namespace tercet::dictionary {
namespace {

constexpr uint64_t kCacheBytes = 512 * base::kKiB;

Term CachedTerm(uint64_t number) {
  return Term::Literal(std::to_string(number) + std::string(number % 7 == 0 ? 500 : 0, 'x'));
}

TermId CachedId(uint64_t number) { return {IdTag::kLiteral, number}; }

// Looks a term up both ways, remembers it where it was missing, and returns the number of hits.
int UseCache(TermCache& cache, uint64_t number) {
  const Term term = CachedTerm(number);
  const TermId id = cache.Find(term);
  if (id.empty()) cache.RememberForFind(term, CachedId(number));
  source::TermList terms;
  terms.Reset(1);
  const bool decoded = cache.Decode(CachedId(number), terms, 0);
  if (!decoded) cache.RememberForDecode(term, CachedId(number));
  EXPECT_TRUE(id.empty() || id == CachedId(number));
  EXPECT_EQ(terms[0].ToTerm(), decoded ? term : Term());
  return (id.empty() ? 0 : 1) + (decoded ? 1 : 0);
}

TEST(TermCacheTest, KeepsWhatIsUsedAndStaysWithinItsBound) {
  TermCache cache(kCacheBytes);
  EXPECT_EQ(UseCache(cache, 1), 0);
  for (uint64_t number = 2; number < 20'000; ++number) {
    ASSERT_EQ(UseCache(cache, number), 0);
    ASSERT_EQ(UseCache(cache, 1), 2);
    ASSERT_LE(cache.bytes(), kCacheBytes);
  }
  EXPECT_GT(cache.bytes(), kCacheBytes / 4);
  EXPECT_EQ(UseCache(cache, 2), 0);
}

TEST(TermCacheTest, LeavesOutATermThatWouldFillIt) {
  TermCache cache(kCacheBytes);
  const Term huge = Term::Literal(std::string(kCacheBytes, 'x'));
  cache.RememberForFind(huge, CachedId(1));
  cache.RememberForDecode(huge, CachedId(1));
  EXPECT_TRUE(cache.Find(huge).empty());
  EXPECT_EQ(cache.bytes(), 0U);
}

TEST(TermCacheTest, IsRightWhenThreadsShareIt) {
  TermCache cache(kCacheBytes);
  std::vector<std::jthread> threads(4);
  for (size_t seed = 0; seed < threads.size(); ++seed) {
    threads[seed] = std::jthread([&cache, seed] {
      std::mt19937 random(seed);
      int hits = 0;
      for (int i = 0; i < 10'000; ++i) hits += UseCache(cache, 1 + (random() % 3000));
      EXPECT_GT(hits, 0);
    });
  }
}

}  // namespace
}  // namespace tercet::dictionary
