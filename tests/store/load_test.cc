#include <map>

#include "store/fixture.h"

namespace tercet::test {
namespace {

Document NamedQuads(const std::string& name, const std::string& text) {
  Document document = Document::Text(text, Format::kNQuads);
  document.name = name;
  return document;
}

// Distinct statements on `count` lines, of which those numbered in `bad` have a syntax error.
std::string NumberedLines(int count, const std::set<int>& bad = {}) {
  std::string text;
  for (int line = 1; line <= count; ++line) {
    text += bad.contains(line) ? "<e:s> <e:p> ! .\n"
                               : fmt::format("<http://e/s{0}> <http://e/p> \"{0}\" .\n", line);
  }
  return text;
}

class LoadTest : public StoreFixture {
 protected:
  void ExpectNothingStored() {
    EXPECT_EQ(Info().head, 0U);
    EXPECT_EQ(Info().terms, 0U);
    EXPECT_TRUE(store().Read().prefixes().empty());
    EXPECT_TRUE(std::filesystem::is_empty(path() / "tmp"));
    ExpectSound(store());
  }
};

TEST_F(LoadTest, NothingMakesNoCommit) {
  EXPECT_FALSE(Must(store().Load(std::span<const Document>())).commit.changed);
  EXPECT_FALSE(Must(store().Load(NamedQuads("empty", ""))).commit.changed);
  ExpectNothingStored();
}

TEST_F(LoadTest, ReportsNetCounts) {
  ASSERT_OK(store().Insert(WithObject(Ex("o"))));
  const LoadReport report = Must(store().Load(TriG(":s :p :o, :new, :new, 1 . :g { :s :p :o }")));
  EXPECT_EQ(report.statements_read, 5U);
  EXPECT_EQ(report.commit.added, 3U);
  EXPECT_EQ(report.commit.number, 2U);
  EXPECT_EQ(report.terms_added, 2U);
  EXPECT_FALSE(Must(store().Load(TriG(":g { :s :p :o }"))).commit.changed);
}

TEST_F(LoadTest, EachDocumentHasItsOwnBlankNodes) {
  const Document document = NamedQuads("blanks", "_:a <e:p> _:a _:a .\n_:a <e:q> _:b .\n");
  ASSERT_OK(store().Load(std::array{document, document}));
  ASSERT_OK(store().Load(document));
  EXPECT_EQ(Info().statements, 6U);
  EXPECT_EQ(Info().terms, 2U + 6U);
  for (const Statement& s : StatementsOf(store().Read(), {.predicate = Term::Iri("e:p")})) {
    EXPECT_EQ(s.object, s.subject);
    EXPECT_EQ(s.graph, s.subject);
    EXPECT_EQ(Must(store().Read().Count({s.subject})), 2U);
  }
}

TEST_F(LoadTest, PutsEachDocumentInItsGraphAndKeepsEmptyGraphs) {
  std::array documents = {TriG(":s :p :a . :own { :s :p :b } :bare {}"), TriG(""),
                          TriG(":s :p :c .")};
  documents[0].graph = Ex("first");
  documents[1].graph = Term::Blank("empty");
  ASSERT_OK(store().Load(documents));
  EXPECT_EQ(Stored(), StatementSet({{Ex("s"), Ex("p"), Ex("a"), Ex("first")},
                                    {Ex("s"), Ex("p"), Ex("b"), Ex("own")},
                                    WithObject(Ex("c"))}));
  EXPECT_THAT(
      Must(store().Read().Graphs()),
      testing::UnorderedElementsAre(Ex("first"), Ex("own"), Ex("bare"), Term::Blank("empty")));
  ExpectSound(store());
  documents[2].graph = Term::Literal("text");
  EXPECT_ERROR(store().Load(documents), kInvalidArgument, "a graph's name");
}

TEST_F(LoadTest, KeepsTheFirstMeaningOfAPrefix) {
  Reopen(FourWorkers());
  ASSERT_OK(store().Load(std::array{TriG("PREFIX a: <e:1>"), TriG("PREFIX a: <e:2>")}));
  ASSERT_OK(store().Load(TriG("PREFIX a: <e:3> PREFIX b: <e:4>")));
  Reopen();
  EXPECT_EQ(store().Read().prefixes(), (Prefixes{{"", "http://e/"}, {"a", "e:1"}, {"b", "e:4"}}));
}

TEST_F(LoadTest, CountsEachNormalisedTermOnce) {
  Reopen(FourWorkers());
  const Document document = TriG(":s :p '\u00E9', 'e\u0301', '\u212B', 'A\u030A', 'a'@EN .");
  const LoadReport report = Must(store().Load(std::vector(8, document)));
  EXPECT_EQ(report.terms_normalised, 2U);
  EXPECT_EQ(report.commit.added, 3U);
}

TEST_F(LoadTest, LenientSkipsBadStatementsAndLeavesNoneOfTheirTerms) {
  const std::string text = "<e:s> <e:p> <e:a> .\n<e:lost> <e:lost2> ! .\n<e:lost3> <e:lost4> \"" +
                           std::string(20'000, 'x') + "\" .\n<e:s> <e:p> <e:b> .\n";
  for (const Format format : {Format::kNQuads, Format::kTurtle}) {
    Document document = NamedQuads("data", text);
    document.format = format;
    std::vector<std::string> reasons;
    const auto note = [&](const absl::Status& reason) { reasons.emplace_back(reason.message()); };
    const LoadReport report = Must(store().Load(document, {.lenient = true, .on_skipped = note}));
    EXPECT_EQ(report.statements_read, 2U);
    EXPECT_EQ(report.errors_skipped, 2U);
    EXPECT_THAT(reasons, testing::ElementsAre(testing::StartsWith("data:2:"),
                                              testing::StartsWith("data:3:")));
    EXPECT_EQ(Info().statements, 2U);
    EXPECT_EQ(Info().terms, 4U);
  }
}

TEST_F(LoadTest, NamesTheFirstErrorOfADocumentThatWorkersShare) {
  Reopen(FourWorkers());
  std::set<int> bad;
  for (int line = 60'000; line < 150'000; line += 500) bad.insert(line);
  EXPECT_ERROR(store().Load(std::array{TriG(":s :p :o ."),
                                       NamedQuads("big.nq", NumberedLines(150'000, bad))}),
               kInvalidArgument, "big.nq:60000:13");
  ExpectNothingStored();
}

TEST_F(LoadTest, NamesTheErrorOfTheEarliestDocument) {
  Reopen(FourWorkers());
  for (const Format format : {Format::kNQuads, Format::kTurtle}) {
    std::array documents = {NamedQuads("long", NumberedLines(100'000, {100'000})),
                            NamedQuads("short", "!")};
    documents[0].format = format;
    EXPECT_ERROR(store().Load(documents), kInvalidArgument, "long:100000:13");
  }
}

TEST_F(LoadTest, AMissingFileLoadsNothing) {
  EXPECT_ERROR(store().Load(std::array{TriG(":s :p :o ."), Document::File(path() / "no.ttl")}),
               kNotFound, "no.ttl");
  ExpectNothingStored();
}

TEST_F(LoadTest, CanBeCancelledAtEachReport) {
  const Document document = NamedQuads("data", NumberedLines(8000));
  int reports = 0;
  for (int stop_at = 1;; ++stop_at) {
    const std::stop_source stop;
    reports = 0;
    const auto count = [&](const LoadProgress&) {
      if (++reports == stop_at) stop.request_stop();
    };
    const auto result = store().Load(document, {.on_progress = count, .stop = stop.get_token()});
    if (!stop.stop_requested()) break;
    EXPECT_ERROR(result, kCancelled, "the store is as it was");
    ExpectNothingStored();
  }
  EXPECT_GT(reports, 8);
  EXPECT_EQ(Info().statements, 8000U);
  ExpectSound(store());
}

TEST_F(LoadTest, CanBeCancelledWhileItWaitsForAWriter) {
  const Transaction writer = Must(store().Begin());
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_ERROR(store().Load(TriG(""), {.stop = stop.get_token()}), kCancelled, "waiting");
}

TEST_F(LoadTest, ReportsEachPhaseInOrderAndToItsEnd) {
  Reopen(FourWorkers());
  const std::string text = NumberedLines(60'000);
  std::map<LoadProgress::Phase, LoadProgress> ends;
  LoadProgress last;
  const auto note = [&](const LoadProgress& now) {
    EXPECT_TRUE(std::tie(now.phase, now.done) >= std::tie(last.phase, last.done));
    EXPECT_GE(now.statements_read, last.statements_read);
    ends[now.phase] = last = now;
  };
  ASSERT_OK(store().Load(NamedQuads("data", text), {.on_progress = note}));
  EXPECT_EQ(ends.size(), 4U);
  for (const auto& [phase, end] : ends) EXPECT_EQ(end.done, end.total);
  EXPECT_EQ(ends[LoadProgress::Phase::kReading].total, text.size());
  EXPECT_EQ(last.statements_read, 60'000U);
}

TEST_F(LoadTest, ALargeBatchKeepsBlankLabelsAndNamesItsFirstError) {
  Reopen(FourWorkers());
  std::vector<Statement> batch = StatementGroup(1, 60'000);
  std::vector<Statement> bad = batch;
  for (size_t i = 16'000; i < bad.size(); ++i) bad[i].predicate = Term::Integer(1);
  EXPECT_ERROR(store().Insert(bad), kInvalidArgument, "statement 16001: a predicate");
  ExpectNothingStored();

  batch.push_back(batch.front());
  batch.push_back(WithObject(Term::Blank("mine")));
  EXPECT_EQ(Must(store().Insert(batch)).added, 60'001U);
  EXPECT_THAT(Must(store().Read().Contains(batch)), testing::Each(true));
  EXPECT_FALSE(Must(store().Insert(batch)).changed);
  ExpectSound(store());
}

}  // namespace
}  // namespace tercet::test
