#include "source/matcher.h"

#include "support/key_model.h"

namespace tercet::source {
namespace {

// The bits of `bound` stand for subject (4), predicate (2) and object (1).
IdPattern PatternOf(const IdStatement& ids, unsigned bound, std::optional<TermId> graph) {
  const auto pick = [&](unsigned bit, TermId id) {
    return (bound & bit) != 0 ? std::optional(id) : std::nullopt;
  };
  return {pick(4, ids.subject), pick(2, ids.predicate), pick(1, ids.object), graph};
}

TEST(ChooseIndexTest, GivesTheDocumentedOrderForEachPattern) {
  const std::string orders[] = {"spo", "osp", "pos", "pos", "spo", "osp", "spo", "spo"};
  const TermId id(IdTag::kIri, 1);
  for (unsigned bound = 0; bound < 8; ++bound) {
    SCOPED_TRACE(bound);
    const auto name = [&](std::optional<TermId> graph) {
      return IndexName(ChooseIndex(PatternOf({id, id, id}, bound, graph)));
    };
    EXPECT_EQ(name(TermId()), orders[bound]);
    EXPECT_EQ(name(id), "g" + orders[bound]);
    EXPECT_EQ(name(std::nullopt), orders[bound] + "g");
  }
}

std::vector<IdStatement> ModelMatches(const test::EntrySet& model, const IdPattern& pattern) {
  test::EntrySet matches;
  for (const IdStatement& entry : model) {
    if (!entry.subject.empty() && pattern.subject.value_or(entry.subject) == entry.subject &&
        pattern.predicate.value_or(entry.predicate) == entry.predicate &&
        pattern.object.value_or(entry.object) == entry.object &&
        pattern.graph.value_or(entry.graph) == entry.graph) {
      matches.insert(entry);
    }
  }
  std::vector<IndexOrder> orders = {ChooseIndex(pattern)};
  if (!pattern.graph) {
    IdPattern in_default = pattern;
    in_default.graph = TermId();
    orders.insert(orders.begin(), ChooseIndex(in_default));
  }
  std::vector<IdStatement> sorted;
  for (const IndexOrder order : orders) {
    for (const Key& key : test::KeysInOrder(matches, order)) sorted.push_back(FromKey(order, key));
  }
  return sorted;
}

TEST(MatcherTest, FindsAndCountsEveryPatternInOrder) {
  std::mt19937 random(1);
  for (const size_t size : {0, 10, 300, 2000}) {
    const test::EntrySet model = test::RandomEntries(random, size, 9);
    const auto keys = test::MakeSortedKeys(model);
    Matcher matcher(*keys);
    for (unsigned round = 0; round < 96; ++round) {
      const std::array<std::optional<TermId>, 3> graphs = {std::nullopt, TermId(),
                                                           test::RandomId(random, 9)};
      const IdPattern pattern =
          PatternOf(test::RandomEntry(random, 9), round % 8, graphs[round % 3]);
      const std::vector<IdStatement> expected = ModelMatches(model, pattern);
      ASSERT_EQ(test::Must(CountMatches(*keys, pattern)), expected.size());

      std::vector<IdStatement> batch(1 + (random() % 700));
      std::vector<IdStatement> found;
      matcher.Reset(pattern);
      for (size_t count = batch.size(); count == batch.size();) {
        count = test::Must(matcher.Next(batch));
        std::copy_n(batch.begin(), count, std::back_inserter(found));
      }
      ASSERT_TRUE(found == expected) << "round " << round;
      // The next round starts from a scan that is left half done.
      matcher.Reset({});
      ASSERT_OK(matcher.Next(batch));
    }
  }
}

}  // namespace
}  // namespace tercet::source
