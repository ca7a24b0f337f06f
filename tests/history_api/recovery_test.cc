// Crashes during work on the dense file, and damage to it.
#include <fstream>
#include <map>

#include "history_api/upkeep_fixture.h"
#include "support/child_process.h"
#include "transaction/turn.h"

namespace tercet::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

Document ManyNumbers() {
  std::string text;
  for (int n = 0; n < 10'000; ++n) text += fmt::format(":n :p {} .\n", n);
  return TriG(text);
}

// In a child process: does `work`, and stops dead at the step that the argument names.
void CrashIfChild(const fs::path& own, const std::function<absl::Status(Store&)>& work) {
  const std::optional<std::string> argument = ChildProcess::Argument();
  if (!argument) return;
  // The child will not live to remove the folder that its fixture made.
  fs::remove(own.parent_path());
  const size_t colon = argument->find(':');
  const AtStep crash(argument->substr(0, colon), [] {
    ChildProcess::Send(1);
    ChildProcess::WaitToBeKilled();
  });
  Store store = Must(Store::Open(argument->substr(colon + 1), SmallestBudget()));
  std::_Exit(work(store).ok() ? 0 : 1);
}

class RecoveryTest : public UpkeepFixture {
 protected:
  void CrashAt(std::string_view step) {
    Close();
    const ChildProcess child(fmt::format("{}:{}", step, path().string()));
    ASSERT_EQ(child.Receive(), 1U) << "the step was not reached";
  }
  void StartAfresh() {
    Close();
    fs::remove_all(path());
    FillAndThin();
    Close();
  }
  std::map<fs::path, std::string> AllFiles() const {
    std::map<fs::path, std::string> files;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path())) {
      if (entry.is_regular_file()) files[entry.path()] = ReadFile(entry.path());
    }
    return files;
  }
};

TEST_F(RecoveryTest, ACrashAtAnyStepOfCompactionLosesNothing) {
  CrashIfChild(path(), [](Store& store) { return store.Compact({.keep = 1}).status(); });
  struct Case {
    std::string_view step;
    std::string_view removed;
    std::optional<uint64_t> dense_at;
  };
  const Case cases[] = {
      {"compaction begun", "", 2},
      {"versions forgotten", "", {}},
      {"terms marked", "", {}},
      {"dense written", "1 unfinished", {}},
      {"dense synced", "1 unfinished", {}},
      {"dense renamed", "1 unused", {}},
      {"compaction caught up", "1 unused", {}},
      // The first write to replace the file is the one that forgets its commit.
      {"dense committed", "1 unused", {}},
      {"dense installed", "", 3},
      {"levels merged", "", 3},
  };
  for (const Case& c : cases) {
    SCOPED_TRACE(c.step);
    StartAfresh();
    CrashAt(c.step);
    const auto files = AllFiles();
    EXPECT_EQ(StatementsOf(Must(Store::Open(path(), Watched(OpenMode::kReadOnly))).Read()),
              FactSet(0, 100));
    EXPECT_EQ(Must(Must(Store::Open(path(), Watched(OpenMode::kReadOnly))).Info()).dense_at,
              c.dense_at);
    EXPECT_TRUE(AllFiles() == files);

    Reopen(Watched());
    std::vector<std::string> expected = {"found an interrupted compaction at commit 3"};
    if (!c.removed.empty()) {
      expected.push_back(fmt::format("removed {} dense file at commit 3", c.removed));
    }
    EXPECT_EQ(Info().recovery, expected);
    // A file that went with its commit is rebuilt.
    ASSERT_OK(store().Maintain());
    EXPECT_EQ(Info().dense_at, c.dense_at.value_or(3));
    EXPECT_THAT(DenseFiles(), SizeIs(1));
    EXPECT_EQ(Stored(), FactSet(0, 100));
    ExpectSound(store());
    ASSERT_OK(store().Compact({.keep = 1}));
    EXPECT_EQ(Info().terms, 202U);
    EXPECT_THAT(TakeWarnings(), IsEmpty());
  }
}

TEST_F(RecoveryTest, ACrashAtTheCommitPointAndAnotherInRecoveryLoseNothing) {
  CrashIfChild(path(), [](Store& store) { return store.Compact().status(); });
  FillAndThin();
  {
    // It is in no statement, so it goes in the write that installs the file.
    Transaction transaction = Must(store().Begin());
    ASSERT_OK(transaction.Encode(Ex("unused")));
    ASSERT_OK(transaction.Commit());
  }
  CrashAt("dense committed");
  EXPECT_THAT(DenseFiles(), SizeIs(2));
  CrashAt("leftovers removed");
  EXPECT_THAT(Info().recovery, ElementsAre(HasSubstr("interrupted compaction")));
  EXPECT_EQ(Info().dense_at, 3U);
  EXPECT_EQ(Info().terms, 402U);
  EXPECT_THAT(DenseFiles(), SizeIs(1));
  EXPECT_EQ(Stored(), FactSet(0, 100));
  ExpectSound(store());
}

TEST_F(RecoveryTest, ALoadThatCrashesOverItsFileIsWholeOrAbsent) {
  CrashIfChild(path(), [](Store& store) { return store.Load(ManyNumbers()).status(); });
  for (const std::string_view step :
       {"dense written", "dense synced", "dense renamed", "dense committed"}) {
    SCOPED_TRACE(step);
    StartAfresh();
    CrashAt(step);
    const bool made = step == "dense committed";
    EXPECT_EQ(Info().statements, made ? 10'100U : 100U);
    EXPECT_EQ(Info().dense_at, made ? 4U : 2U);
    EXPECT_THAT(Info().recovery, ElementsAre(HasSubstr("removed 1 un")));
    EXPECT_THAT(DenseFiles(), SizeIs(1));
    ExpectSound(store());
  }
}

TEST_F(RecoveryTest, ACleanOpenWritesNothingAndSparesOtherFiles) {
  StartAfresh();
  std::ofstream(path() / "dense" / "my-copy.tercet") << "mine";
  const std::vector<fs::path> tables = DatabaseFiles(path(), ".sst");
  EXPECT_THAT(Info().recovery, IsEmpty());
  Close();
  EXPECT_THAT(DatabaseFiles(path(), ".sst"), testing::UnorderedElementsAreArray(tables));
  EXPECT_THAT(DenseFiles(), SizeIs(2));
}

TEST_F(RecoveryTest, CompactionWaitsForRecoveryToSucceed) {
  StartAfresh();
  // A folder that is not empty cannot be removed.
  const fs::path stuck = path() / "dense" / "3-0.tmp";
  fs::create_directories(stuck / "inner");
  Reopen(Watched());
  EXPECT_THAT(TakeWarnings(), ElementsAre(HasSubstr("cannot remove")));
  ASSERT_OK(store().Insert(Facts(100, 1)));
  EXPECT_THAT(std::string(store().Compact({.keep = 1}).status().message()),
              HasSubstr("must be cleaned up before it is compacted"));
  EXPECT_THAT(Must(store().Log()), SizeIs(4));

  fs::remove(stuck / "inner");
  EXPECT_OK(store().Compact());
  EXPECT_THAT(Info().recovery, ElementsAre("removed 1 unfinished dense file at commit 4"));
}

TEST_F(RecoveryTest, AFaultyFileIsWorkedAroundReportedAndRebuilt) {
  StartAfresh();
  const std::string another = ReadFile(DenseFiles().at(0));
  const auto flip = [](size_t offset) {
    return [offset](const fs::path& file) {
      std::string bytes = ReadFile(file);
      bytes.at(offset) ^= 4;
      std::ofstream(file) << bytes;
    };
  };
  const std::map<std::string_view, std::function<void(const fs::path&)>> faults = {
      {"missing", [](const fs::path& file) { fs::remove(file); }},
      {"truncated", [](const fs::path& file) { fs::resize_file(file, fs::file_size(file) / 2); }},
      {"swapped", [&](const fs::path& file) { std::ofstream(file) << another; }},
      {"bit in the header", flip(20)},
      {"bit in a block", flip(dense::kFirstRegionOffset + 20)},
  };
  for (const auto& [name, inflict] : faults) {
    SCOPED_TRACE(name);
    StartAfresh();
    inflict(DenseFiles().at(0));
    {
      const Store reader = Must(Store::Open(path(), Watched(OpenMode::kReadOnly)));
      EXPECT_EQ(StatementsOf(reader.Read()), FactSet(0, 100));
      EXPECT_EQ(StatementsOf(Must(reader.Read({.at = "2"}))), FactSet(0, 200));
      EXPECT_EQ(Must(reader.Info()).dense_at, std::nullopt);
      const CheckReport report = Must(reader.Check());
      EXPECT_THAT(report.problems, ElementsAre(HasSubstr("tercet compact rebuilds")));
      EXPECT_TRUE(report.repairable);
      EXPECT_THAT(TakeWarnings(), ElementsAre(HasSubstr("nothing is lost")));
    }
    Reopen(Watched());
    EXPECT_EQ(Stored(), FactSet(0, 100));
    ASSERT_TRUE(Eventually([&] { return Info().dense_at == 3U; }));
    EXPECT_THAT(TakeWarnings(), SizeIs(1));
    EXPECT_EQ(Stored(), FactSet(0, 100));
    ExpectSound(store());
  }
}

TEST_F(RecoveryTest, CheckFindsAFileThatWentWhileItWasOpen) {
  FillAndThin();
  fs::remove(DenseFiles().at(0));
  EXPECT_THAT(Must(store().Check()).problems, ElementsAre(HasSubstr("is missing")));
  ASSERT_OK(store().Compact());
  ExpectSound(store());
}

TEST_F(RecoveryTest, CheckFindsAFileWithSoundChecksumsAndWrongContent) {
  for (const std::string_view wrong : {"statements", "terms"}) {
    SCOPED_TRACE(wrong);
    StartAfresh();
    {
      const auto engine = Must(transaction::Engine::Open(path(), SmallestBudget()));
      const auto turn = Must(transaction::Turn::Begin(*engine, {}));
      const auto version = turn->shared_latest();
      const history::CommitRecord commit =
          Must(version->history->Get(wrong == "statements" ? 1 : 3));
      const auto writer = Must(dense::Writer::Create(engine->scratch()));
      ASSERT_OK(writer->Copy(
          *Must(version->history->Keys(commit)), *version->dictionary, version->head.sequence_limit,
          [&](uint64_t sequence) { return wrong != "terms" || sequence != 7; }, 1, {}));
      const transaction::DenseRecord record = Must(
          engine->dense_folder().Write(*writer, transaction::CatalogOf(turn->parent(), {}, true)));
      ASSERT_OK(turn->SetDense(*turn->NewChangeSet(1, 0), record, 0));
    }
    EXPECT_THAT(Must(store().Check()).problems,
                ElementsAre(HasSubstr(fmt::format("does not hold the store's {}", wrong))));
    Close();
    fs::remove(DenseFiles().at(0));
    ASSERT_OK(store().Compact());
    ExpectSound(store());
  }
}

}  // namespace
}  // namespace tercet::test
