// Loads of many batches, whose orders are merged in several parts.
#include <charconv>

#include "rdf/vocabulary.h"
#include "store/fixture.h"

namespace tercet::test {
namespace {

// Statement `number` of an endless series. The object tells which it is; one in eight is in a named
// graph, and one in five has an inline object.
void AppendSeriesLine(uint64_t number, std::string& text) {
  text.append("<http://e/s").append(std::to_string(number % 50'021));
  text.append("> <http://e/p").append(1, "0123456"[number % 7]);
  text.append("> \"").append(std::to_string(number));
  text.append(number % 5 == 0 ? "\"^^<" TERCET_XSD "integer> " : "\" ");
  if (number % 8 == 0) text.append("<http://e/g").append(1, "012"[number % 3]).append("> ");
  text.append(".\n");
}

// The statements from `begin` up to `end`, in a scattered order.
Document Series(uint64_t begin, uint64_t end) {
  std::string text;
  for (uint64_t i = 0; i < end - begin; ++i) {
    AppendSeriesLine(begin + (i * 7919 % (end - begin)), text);
  }
  return Document::Text(std::move(text), Format::kNQuads);
}

// That the store has the statements below `end`. Check ties the other orders to those read here.
void ExpectSeries(const Store& store, uint64_t end) {
  ExpectSound(store);
  std::vector<bool> seen(end);
  uint64_t count = 0;
  StatementCursor cursor = Must(store.Read().Match());
  for (std::string line; const Statement* statement = Must(cursor.Next()); ++count) {
    const std::string_view digits = statement->object.value();
    uint64_t number = end;
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
    line.clear();
    AppendSeriesLine(number, line);
    if (number >= end || seen[number] || statement->ToString() + "\n" != line) FAIL() << *statement;
    seen[number] = true;
  }
  EXPECT_EQ(count, end);
}

class LargeLoadTest : public StoreFixture {};

TEST_F(LargeLoadTest, FillsAnEmptyStoreAndAddsToItUnderTheSmallestBudget) {
  LoadReport report = Must(store().Load(std::array{Series(0, 450'000), Series(0, 50'000)}));
  EXPECT_EQ(report.statements_read, 500'000U);
  EXPECT_EQ(report.commit.added, 450'000U);
  EXPECT_EQ(report.terms_added, 50'021U + 7 + 3 + 360'000);

  report = Must(store().Load(Series(200'000, 660'000)));
  EXPECT_EQ(report.commit.added, 210'000U);
  EXPECT_EQ(report.terms_added, 168'000U);
  Reopen();
  ExpectSeries(store(), 660'000);
}

TEST_F(LargeLoadTest, WorkersShareDocumentsThatOverlap) {
  Reopen(FourWorkers());
  ASSERT_OK(store().Load(Series(0, 500)));
  const std::array documents = {Series(0, 100'000), Series(90'000, 120'000), Series(0, 10)};
  EXPECT_EQ(Must(store().Load(documents)).commit.added, 119'500U);
  ExpectSeries(store(), 120'000);
}

TEST_F(LargeLoadTest, KeepsAHundredThousandSmallGraphsApart) {
  constexpr uint64_t kGraphs = 100'000;
  std::string text;
  for (uint64_t i = 0; i < kGraphs; ++i) {
    text += fmt::format(
        "<http://e/s> <http://e/p> <http://e/o> <http://e/g{0}> .\n"
        "<http://e/s{0}> <http://e/p> <http://e/o> <http://e/g{0}> .\n",
        i);
  }
  ASSERT_OK(store().Load(Document::Text(text, Format::kNQuads)));
  const Snapshot snapshot = store().Read();
  EXPECT_EQ(Must(snapshot.Graphs()).size(), kGraphs);
  EXPECT_EQ(Must(snapshot.Count({Ex("s")})), kGraphs);
  for (uint64_t i = 0; i < kGraphs; i += 97) {
    const Statement own = {Ex("s", i), Ex("p"), Ex("o"), Ex("g", i)};
    ASSERT_EQ(StatementsOf(snapshot, {own.subject}), StatementSet{own});
    ASSERT_EQ(Must(snapshot.Count({.object = Ex("o"), .graph = own.graph})), 2U);
  }
  ExpectSound(store());
}

}  // namespace
}  // namespace tercet::test
