// Store::Compact, beside readers and writers, and in the background.
#include <future>
#include <random>

#include "history_api/upkeep_fixture.h"

namespace tercet::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

class CompactionTest : public UpkeepFixture {
 protected:
  bool Knows(const Term& term) { return Must(store().Read().FindId(term)).has_value(); }
  OpenOptions Keeping(uint64_t versions) {
    OpenOptions options = Watched();
    options.config->keep_versions = versions;
    return options;
  }
  // So many statements of few terms.
  static std::vector<Statement> Grid(uint64_t count) {
    std::vector<Statement> grid;
    grid.reserve(count);
    for (uint64_t n = 0; n < count; ++n) {
      grid.push_back({Ex("row", n / 250), Ex("p"), Ex("column", n % 250)});
    }
    return grid;
  }
  // Makes upkeep due by the number of commits. Leaves no statement more.
  void Churn(uint64_t commits = 3100) {
    for (uint64_t n = 0; n < commits; n += 2) {
      ASSERT_OK(store().Insert(WithObject(Ex("churn")), {.sync = false}));
      ASSERT_OK(store().Erase(WithObject(Ex("churn")), {.sync = false}));
    }
  }
};

TEST_F(CompactionTest, ReportsWhatItDid) {
  FillAndThin();
  ASSERT_OK(store().Insert(Facts(500, 3)));
  EXPECT_EQ(Info().dense_at, 2U);
  // The history still uses every term.
  CompactReport report = Must(store().Compact());
  EXPECT_EQ(report.statements_merged, 103U);
  EXPECT_EQ(report.terms_removed, 0U);
  EXPECT_EQ(Info().dense_at, 4U);
  EXPECT_EQ(StatementsOf(Must(store().Read({.at = "2"}))), FactSet(0, 200));

  report = Must(store().Compact({.keep = 1}));
  EXPECT_EQ(report.commits_forgotten, 3U);
  EXPECT_EQ(report.statements_merged, 0U);
  EXPECT_EQ(report.terms_removed, 200U);
  EXPECT_GE(report.tombstones_removed, 400U);
  EXPECT_LT(report.bytes_after, report.bytes_before);
  EXPECT_EQ(Info().terms, 208U);
  EXPECT_THAT(DenseFiles(), SizeIs(1));
  ExpectSound(store());
}

TEST_F(CompactionTest, LeavesAFileHoweverSmallTheStoreUnlessThatIsOff) {
  ASSERT_OK(store().Compact());
  EXPECT_EQ(Info().dense_at, 0U);
  ASSERT_OK(store().Insert(Facts(0, 2)));
  EXPECT_EQ(Stored(), FactSet(0, 2));
  ExpectSound(store());
  ASSERT_OK(store().Erase(Facts(1, 1)));

  OpenOptions plain = Watched();
  plain.config->dense = false;
  Reopen(plain);
  EXPECT_EQ(Must(store().Compact({.keep = 1})).terms_removed, 2U);
  EXPECT_THAT(DenseFiles(), IsEmpty());
  Reopen(Watched());
  EXPECT_EQ(Info().dense_at, std::nullopt);
  EXPECT_EQ(Stored(), FactSet(0, 1));
  EXPECT_THAT(TakeWarnings(), IsEmpty());
  ExpectSound(store());
}

TEST_F(CompactionTest, KeepsTheTermsOfBranchesTagsAndEmptyGraphs) {
  ASSERT_OK(store().Insert(Facts(1, 2)));
  ASSERT_OK(store().CreateTag("old"));
  ASSERT_OK(store().CreateBranch("side"));
  ASSERT_OK(store().Insert(Facts(3, 5000), {.branch = "side"}));
  ASSERT_OK(store().Erase(Facts(1, 2)));
  ASSERT_OK(store().Insert(Facts(9001, 1)));
  ASSERT_OK(store().Erase(Facts(9001, 1)));
  ASSERT_OK(store().Update("CREATE GRAPH <http://e/empty>"));
  EXPECT_EQ(Must(store().Compact({.keep = 1})).terms_removed, 2U);
  EXPECT_EQ(StatementsOf(Must(store().Read({.at = "old"}))), FactSet(1, 2));
  EXPECT_EQ(StatementsOf(Must(store().Read({.branch = "side"}))), FactSet(1, 5002));
  EXPECT_THAT(Must(store().Read().Graphs()), ElementsAre(Ex("empty")));
  ExpectSound(store());
}

TEST_F(CompactionTest, ASnapshotKeepsItsTermsAndItsFile) {
  FillAndThin();
  const std::filesystem::path old_file = DenseFiles().at(0);
  std::optional<Snapshot> old = Must(store().Read({.at = "2"}));
  const std::optional<TermId> id = Must(old->FindId(Ex("s150")));
  EXPECT_EQ(Must(store().Compact({.keep = 1})).terms_removed, 0U);
  EXPECT_FALSE(std::filesystem::exists(old_file));
  EXPECT_EQ(StatementsOf(*old), FactSet(0, 200));
  EXPECT_EQ(Must(store().Read().FindId(Ex("s150"))), id);

  old.reset();
  EXPECT_EQ(Must(store().Compact()).terms_removed, 200U);
  EXPECT_FALSE(Knows(Ex("s150")));
  ExpectSound(store());
}

TEST_F(CompactionTest, WaitsForATransactionThatHoldsADoomedTerm) {
  FillAndThin();
  std::optional<Transaction> transaction;
  const AtStep hold("compaction caught up", [&] {
    if (transaction) return;
    transaction = Must(store().Begin());
    EXPECT_OK(transaction->Insert(Facts(100, 1)));
  });
  auto compaction = std::async(std::launch::async, [&] { return store().Compact({.keep = 1}); });
  ASSERT_TRUE(Eventually([&] { return hold.count() == 1; }));
  EXPECT_OK(transaction->Commit());
  EXPECT_EQ(Must(compaction.get()).terms_removed, 198U);
  EXPECT_EQ(Stored(), FactSet(0, 101));
  ExpectSound(store());
}

TEST_F(CompactionTest, ARemovedTermCanComeBack) {
  FillAndThin();
  Store reader = Must(Store::Open(path(), Watched(OpenMode::kReadOnly)));
  const auto ask = [](const Store& asked) {
    Results results = Must(asked.Read().Query("SELECT * { <http://e/s101> ?p ?o }"));
    return Must(results.Discard());
  };
  const TermId old_id = *Must(store().Read().FindId(Ex("s101")));
  EXPECT_EQ(Must(reader.Read().FindId(Ex("s101"))), old_id);
  EXPECT_EQ(ask(store()) + ask(reader), 0U);

  ASSERT_EQ(Must(store().Compact({.keep = 1})).terms_removed, 200U);
  EXPECT_EQ(ask(store()), 0U);
  EXPECT_FALSE(store().Read().Decode(old_id).ok());
  EXPECT_FALSE(Must(store().Begin()).InsertIds({old_id, old_id, old_id}).ok());
  ASSERT_OK(store().Insert(Facts(100, 2)));
  // The reader's file has no name any more, which is no fault.
  ExpectSound(reader);
  ASSERT_OK(reader.Refresh());
  for (const Store& handle : {store(), reader}) {
    EXPECT_EQ(ask(handle), 1U);
    EXPECT_NE(Must(handle.Read().FindId(Ex("s101"))), old_id);
    EXPECT_EQ(Must(handle.Read().FindId(Ex("s102"))), std::nullopt);
    EXPECT_EQ(StatementsOf(handle.Read()), FactSet(0, 102));
    ExpectSound(handle);
  }
  EXPECT_THAT(TakeWarnings(), IsEmpty());
}

TEST_F(CompactionTest, OverlaysTheCommitsMadeMeanwhileWhateverPruningDoes) {
  FillAndThin();
  Reopen(Keeping(1));
  uint64_t next = 1000;
  const AtStep write("terms marked", [&] {
    for (int i = 0; i < 30; ++i) EXPECT_OK(store().Insert(Facts(next++, 1)));
    EXPECT_OK(store().Erase(Facts(0, 100)));
  });
  EXPECT_EQ(Must(store().Compact()).terms_removed, 200U);
  EXPECT_EQ(write.count(), 1);
  EXPECT_EQ(Info().dense_at, 3U);
  EXPECT_ERROR(store().Read({.at = "5"}), kOutOfRange, "forgotten");
  EXPECT_EQ(Stored(), FactSet(1000, 30));
  ExpectSound(store());
}

TEST_F(CompactionTest, KeepsAllTermsRatherThanStarve) {
  FillAndThin();
  uint64_t next = 100;
  const AtStep revive("dense renamed", [&] { EXPECT_OK(store().Insert(Facts(next++, 1))); });
  EXPECT_EQ(Must(store().Compact({.keep = 1})).terms_removed, 0U);
  EXPECT_EQ(revive.count(), 3);
  EXPECT_EQ(Info().dense_at, 5U);
  EXPECT_THAT(DenseFiles(), SizeIs(1));
  EXPECT_EQ(Stored(), FactSet(0, 103));
  ExpectSound(store());
}

TEST_F(CompactionTest, KeepsATermThatOnlyASnapshotOfAForgottenCommitTookUp) {
  FillAndThin();
  Reopen(Keeping(1));
  std::optional<Snapshot> held;
  const AtStep revive("terms marked", [&] {
    if (held) return;
    EXPECT_OK(store().Insert(Facts(100, 1)));
    held = store().Read();
    EXPECT_OK(store().Erase(Facts(100, 1)));
    Churn(20);
  });
  ASSERT_OK(store().Compact());
  EXPECT_TRUE(Knows(Ex("s100")));
  EXPECT_EQ(StatementsOf(*held), FactSet(0, 101));
  ExpectSound(store());
}

TEST_F(CompactionTest, StartsAgainAfterALoadThatLeavesItsOwnFile) {
  FillAndThin();
  std::string text;
  for (int n = 0; n < 10'000; ++n) text += fmt::format(":n :p {} .\n", n);
  const AtStep load("compaction caught up", [&] { EXPECT_OK(store().Load(TriG(text))); });
  EXPECT_EQ(Must(store().Compact({.keep = 1})).terms_removed, 200U);
  EXPECT_EQ(Info().dense_at, 4U);
  EXPECT_THAT(DenseFiles(), SizeIs(1));
  ExpectSound(store());
}

TEST_F(CompactionTest, CancellingLeavesNothingBehind) {
  FillAndThin();
  for (const char* step : {"compaction begun", "terms marked", "dense renamed"}) {
    SCOPED_TRACE(step);
    std::stop_source source;
    const AtStep cancel(step, [&] { source.request_stop(); });
    ASSERT_OK(store().Insert(Facts(0, 1)));
    EXPECT_ERROR(store().Compact({.stop = source.get_token()}), kCancelled, "cancelled");
    EXPECT_EQ(Info().dense_at, 2U);
    EXPECT_THAT(DenseFiles(), SizeIs(1));
  }
  Reopen();
  EXPECT_THAT(Info().recovery, IsEmpty());
}

TEST_F(CompactionTest, RacesWritersAndReaders) {
  Reopen(Keeping(3));
  std::mutex mutex;
  std::map<uint64_t, StatementSet> model = {{0, {}}};
  std::atomic<int> compactions = 0;
  const auto compact = [&](const std::stop_token& stop) {
    for (; !stop.stop_requested() && !HasFailure(); ++compactions) {
      EXPECT_OK(store().Compact({.keep = 1}));
    }
  };
  const auto read = [&](const std::stop_token& stop) {
    while (!stop.stop_requested() && !HasFailure()) {
      const Snapshot snapshot = store().Read();
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      const StatementSet found = StatementsOf(snapshot);
      const std::lock_guard lock(mutex);
      EXPECT_EQ(found, model.at(snapshot.commit()));
    }
  };
  StatementSet expected;
  {
    const std::array threads = {std::jthread(compact), std::jthread(compact), std::jthread(read)};
    std::mt19937 random(7);
    for (uint64_t commit = 1; (commit <= 300 || compactions < 12) && !HasFailure(); ++commit) {
      // Most terms are new, and some come back.
      const Statement fact = Facts(random() % 10 == 0 ? random() % commit : commit, 1)[0];
      const bool erase = expected.size() > 20 || expected.contains(fact);
      const Statement changed = erase ? *expected.begin() : fact;
      if (expected.erase(changed) == 0) expected.insert(changed);
      {
        const std::lock_guard lock(mutex);
        model[commit] = expected;
      }
      const WriteOptions quick = {.sync = false};
      EXPECT_OK(erase ? store().Erase(changed, quick) : store().Insert(changed, quick));
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  ExpectSound(store());
  ASSERT_OK(store().Compact({.keep = 1}));
  EXPECT_EQ(Stored(), expected);
  EXPECT_EQ(Info().terms, (2 * expected.size()) + 2);
  EXPECT_THAT(TakeWarnings(), IsEmpty());
}

TEST_F(CompactionTest, RunsInTheBackgroundOnceEnoughHasChanged) {
  Reopen(Keeping(1));
  ASSERT_OK(store().Insert(Facts(1, 2)));
  ASSERT_OK(store().Erase(Facts(2, 1)));
  ASSERT_OK(store().Maintain());
  EXPECT_THAT(DenseFiles(), IsEmpty());
  Churn();
  EXPECT_TRUE(Eventually([&] { return !Knows(Ex("s2")); }));
  EXPECT_NE(Info().dense_at, std::nullopt);
  EXPECT_EQ(Stored(), FactSet(1, 1));
  EXPECT_THAT(TakeWarnings(), IsEmpty());
}

TEST_F(CompactionTest, MaintainDoesWhatIsDueUnlessThatIsOff) {
  OpenOptions off = Watched();
  off.config->compact_after_percent = 0;
  Reopen(off);
  ASSERT_OK(store().Insert(Grid(60'000)));
  ASSERT_OK(store().Update("CLEAR ALL"));
  ASSERT_OK(store().Insert(Grid(40'000)));
  ASSERT_OK(store().Maintain());
  EXPECT_EQ(Info().dense_at, 1U);

  Reopen(Watched());
  const uint64_t bytes = Info().disk_bytes;
  ASSERT_OK(store().Maintain());
  EXPECT_EQ(Info().dense_at, 3U);
  EXPECT_LT(Info().disk_bytes, bytes);
  EXPECT_EQ(Must(store().Compact()).tombstones_removed, 0U);
}

TEST_F(CompactionTest, ClosingCancelsWorkThatWaitsForTheLastHandle) {
  FillAndThin();
  Close();
  std::filesystem::remove(DenseFiles().at(0));
  Reopen(Watched());
  std::optional<Transaction> last;
  Store* open = &store();
  const AtStep hold("compaction caught up", [&] { last = Must(open->Begin()); });
  ASSERT_TRUE(Eventually([&] { return hold.count() == 1; }));
  Close();
  std::jthread([&] { last.reset(); }).join();
  EXPECT_FALSE(std::filesystem::exists(path() / "COMPACTING"));
  EXPECT_THAT(TakeWarnings(), ElementsAre(HasSubstr("nothing is lost")));
  // The lock is free.
  EXPECT_OK(Store::Open(path(), SmallestBudget()));
}

}  // namespace
}  // namespace tercet::test
