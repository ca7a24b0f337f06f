// Readers beside a writer, in its process and in another, and what outlives a killed writer.
#include <atomic>
#include <thread>

#include "store/fixture.h"
#include "support/child_process.h"

namespace tercet::test {
namespace {

// Commit n leaves exactly group n in the store if n is even, and groups n - 1 and n if it is odd.
// Small groups go through the log. Large ones become table files, by a load or a transaction.
size_t GroupSize(uint64_t commit) {
  if (commit == 0) return 0;
  return commit % 10 == 5 || commit % 10 == 8 ? 6000 : 20;
}

void MakeNextCommit(Store& store) {
  const uint64_t commit = store.Read().commit() + 1;
  const std::vector<Statement> group = StatementGroup(commit, GroupSize(commit));
  if (commit % 2 == 1) {
    std::string text;
    for (const Statement& statement : group) text += statement.ToString() + "\n";
    Must(store.Load(Document::Text(text, Format::kNQuads)));
    return;
  }
  Transaction transaction = Must(store.Begin({.sync = commit % 4 == 0}));
  EXPECT_OK(transaction.EraseMatches({}));
  EXPECT_OK(transaction.Insert(group));
  Must(transaction.Commit());
}

// Reads every order by scanning, since the count of a whole order is only a record.
void ExpectWholeCommit(const Snapshot& snapshot) {
  const uint64_t commit = snapshot.commit();
  SCOPED_TRACE(testing::Message() << "commit " << commit);
  const size_t size = GroupSize(commit);
  const size_t all = size + (commit % 2 == 1 ? GroupSize(commit - 1) : 0);
  ASSERT_EQ(Must(snapshot.Collect()).size(), all);
  ASSERT_EQ(Must(snapshot.Count()), all);
  ASSERT_EQ(Must(snapshot.Count({.predicate = Ex("group", commit)})), size);
  ASSERT_EQ(Must(snapshot.Count({.predicate = Ex("group", commit), .graph = Ex("g")})), size / 4);
  ASSERT_EQ(Must(snapshot.Count({.object = Term::Literal(fmt::format("{} 0", commit))})),
            commit > 0 ? 1U : 0U);
  ASSERT_FALSE(Must(snapshot.FindId(Ex("group", commit + 1))).has_value());
}

// In a child process: commits until it is killed, and reports each commit that has returned.
void WriteForeverIfChild() {
  const std::optional<std::string> path = ChildProcess::Argument();
  if (!path) return;
  Store store = Must(Store::Open(*path, SmallestBudget()));
  while (true) {
    MakeNextCommit(store);
    ChildProcess::Send(store.Read().commit());
  }
}

class ConcurrencyTest : public StoreFixture {};

TEST_F(ConcurrencyTest, ReadersSeeOnlyWholeCommits) {
  Store& shared = store();
  const auto read = [&](const std::stop_token& stop) {
    for (uint64_t last = 0; !stop.stop_requested() && !HasFailure();) {
      const Snapshot snapshot = shared.Read();
      EXPECT_GE(snapshot.commit(), last);
      last = snapshot.commit();
      ExpectWholeCommit(snapshot);
    }
  };
  const std::array readers = {std::jthread(read), std::jthread(read)};
  std::vector<Snapshot> held;
  for (int i = 0; i < 20; ++i) {
    MakeNextCommit(shared);
    held.push_back(shared.Read());
    if (i == 4) {
      EXPECT_THAT(DatabaseFiles(path(), ".sst"), testing::Not(testing::IsEmpty()));
    }
  }
  for (const Snapshot& snapshot : held) ExpectWholeCommit(snapshot);
  ExpectSound(shared);
}

TEST_F(ConcurrencyTest, AReadOnlyHandleMovesOnlyWhenRefreshed) {
  MakeNextCommit(store());
  Store reader = Must(Store::Open(path(), SmallestBudget(OpenMode::kReadOnly)));
  std::vector<Snapshot> held;
  for (uint64_t commit = 2; commit <= 10; ++commit) {
    MakeNextCommit(store());
    EXPECT_EQ(reader.Read().commit(), commit - 1);
    ASSERT_OK(reader.Refresh());
    EXPECT_EQ(held.emplace_back(reader.Read()).commit(), commit);
  }
  for (const Snapshot& snapshot : held) ExpectWholeCommit(snapshot);
}

TEST_F(ConcurrencyTest, AnotherProcessReadsWhileOneWrites) {
  WriteForeverIfChild();
  const ChildProcess writer(path());
  ASSERT_EQ(writer.Receive(), 1U);
  EXPECT_ERROR(Store::Open(path()), kUnavailable, "another writer");
  Reopen(SmallestBudget(OpenMode::kReadOnly));
  const Snapshot first = store().Read();
  for (uint64_t acknowledged = 1; acknowledged < 50;) {
    const uint64_t seen = store().Read().commit();
    while (acknowledged <= seen) acknowledged = writer.Receive().value();
    ASSERT_OK(store().Refresh());
    ASSERT_GE(store().Read().commit(), acknowledged);
    ASSERT_NO_FATAL_FAILURE(ExpectWholeCommit(store().Read()));
  }
  ExpectSound(store());
  ExpectWholeCommit(first);
}

TEST_F(ConcurrencyTest, AKilledWriterLosesNoAcknowledgedCommit) {
  WriteForeverIfChild();
  for (const int commits : {1, 3, 1, 4, 7, 2}) {
    ChildProcess writer(path());
    uint64_t acknowledged = 0;
    for (int i = 0; i < commits; ++i) acknowledged = writer.Receive().value();
    writer.Kill();
    while (const std::optional<uint64_t> commit = writer.Receive()) acknowledged = *commit;
    for (const OpenMode mode : {OpenMode::kReadOnly, OpenMode::kReadWrite}) {
      Reopen(SmallestBudget(mode));
      EXPECT_THAT(Info().head, testing::AnyOf(acknowledged, acknowledged + 1));
      ExpectWholeCommit(store().Read());
      ExpectSound(store());
    }
    EXPECT_TRUE(std::filesystem::is_empty(path() / "tmp"));
    Close();
  }
}

}  // namespace
}  // namespace tercet::test
