#include "source/term_set.h"

#include <map>
#include <random>

#include "support/testing.h"

namespace tercet::source {
namespace {

// Short texts over bytes that are easily mistaken for padding, after prefixes of many lengths.
std::string AwkwardText(std::mt19937& random) {
  constexpr std::array<size_t, 8> kPrefixes = {0, 1, 6, 7, 8, 14, 15, 300};
  constexpr std::array<char, 4> kBytes = {'\0', '\1', 'a', '\xFF'};
  std::string text(kPrefixes[random() % 8], kBytes[random() % 4]);
  for (size_t size = random() % 10; size > 0; --size) text += kBytes[random() % 4];
  return text;
}

TEST(TermSetTest, NumbersFindsAndSortsLikeAMap) {
  const test::TempDir dir;
  std::mt19937 random(1);
  for (const size_t size : {0, 1, 2, 40, 20'000}) {
    // With no memory to draw on, the largest set moves to disk.
    TermSet set(std::make_shared<base::Scratch>(0, dir.path()));
    std::map<std::string, uint32_t> model;
    for (size_t i = 0; i < size; ++i) {
      const std::string text = AwkwardText(random);
      const rdf::TermView term(text);
      const auto [entry, is_new] = model.emplace(text, model.size());
      ASSERT_EQ(set.Find(term, TermSet::HashOf(term)), is_new ? TermSet::kAbsent : entry->second);
      if (is_new) {
        ASSERT_EQ(test::Must(set.Add(term, TermSet::HashOf(term))), entry->second);
      }
    }
    std::vector<uint32_t> expected;
    for (const auto& [text, number] : model) {
      ASSERT_EQ(set[number].encoded(), text);
      expected.push_back(number);
    }
    const base::Array<uint32_t> all = test::Must(set.Sort());
    EXPECT_EQ(std::vector(all.begin(), all.end()), expected);
    std::erase_if(expected, [](uint32_t number) { return number % 3 != 1; });
    const base::Array<uint32_t> some =
        test::Must(set.Sort([](uint32_t number) { return number % 3 == 1; }));
    EXPECT_EQ(std::vector(some.begin(), some.end()), expected);
  }
}

TEST(TermSetTest, TellsApartTermsWithOneHash) {
  constexpr uint32_t kHash = ~uint32_t{0};
  TermSet set;
  for (int i = 0; i < 200; ++i) ASSERT_OK(set.Add(Term::Integer(i), kHash));
  for (uint32_t i = 0; i < 200; ++i) EXPECT_EQ(set.Find(Term::Integer(i), kHash), i);
  EXPECT_EQ(set.Find(Term::Integer(200), kHash), TermSet::kAbsent);
}

}  // namespace
}  // namespace tercet::source
