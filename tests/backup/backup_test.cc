// What a backup holds, what it costs, and where it may go.
#include <atomic>
#include <thread>

#include "backup/fixture.h"

namespace tercet::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class EitherKindTest : public BackupFixture, public testing::WithParamInterface<const char*> {};
INSTANTIATE_TEST_SUITE_P(, EitherKindTest, testing::Values("store", "store.tercet"),
                         [](const auto& kind) { return kind.index == 0 ? "Folder" : "File"; });

TEST_P(EitherKindTest, EachBackupRestoresAllThatTheStoreHad) {
  Store store = OpenWithHistory(GetParam());
  const std::string first = Everything(store);
  const std::optional<uint64_t> dense_at = Must(store.Info()).dense_at;
  const BackupReport full = Must(store.Backup(backups()));
  EXPECT_EQ(full.backup.head, 4U);
  EXPECT_EQ(full.backup.statements, 39U);
  EXPECT_EQ(full.bytes_copied, full.backup.bytes);
  Must(store.Insert(WithObject(Ex("later"))));
  const BackupReport next = Must(store.Backup(backups()));
  EXPECT_EQ(next.backup.number, 2U);
  EXPECT_GE(next.bytes_reused, 8192U);
  EXPECT_EQ(next.bytes_reused + next.bytes_copied, next.backup.bytes);
  EXPECT_THAT(next.warnings, testing::IsEmpty());

  EXPECT_EQ(Everything(Restored(backups())), Everything(store));
  const Store old = Restored(backups(), 1);
  EXPECT_EQ(Everything(old), first);
  EXPECT_EQ(Must(old.Info()).dense_at, dense_at);
  EXPECT_THAT(Verified(backups()), ElementsAre(1, 2));
}

TEST_P(EitherKindTest, AReaderChangesNothingAndIncludesCommitsThatItHasNotSeen) {
  std::optional<Store> writer = OpenWithHistory(GetParam());
  Store reader = Open(GetParam(), OpenMode::kReadOnly);
  Must(writer->Insert(WithObject(Ex("unseen")), {.sync = false}));
  Must(reader.Backup(backups()));
  EXPECT_EQ(Everything(Restored(backups())), Everything(*writer));

  writer.reset();
  const TempDir elsewhere;
  const auto before = TreeOf(At(""));
  Must(reader.Backup(elsewhere.path()));
  EXPECT_EQ(Must(reader.Backup(elsewhere.path())).bytes_copied, 0U);
  EXPECT_TRUE(TreeOf(At("")) == before);
}

TEST_P(EitherKindTest, TheWriterMayCompactAtAnyStep) {
  Store writer = OpenWithHistory(GetParam());
  Store reader = Open(GetParam(), OpenMode::kReadOnly);
  std::set<std::string> steps;
  {
    const AtEachStep hook([&](std::string_view step) {
      if (!steps.emplace(step).second) return;
      Must(writer.Insert(WithObject(Ex("step", steps.size()))));
      Must(writer.Compact());
    });
    EXPECT_THAT(Must(reader.Backup(backups())).warnings, testing::IsEmpty());
  }
  EXPECT_GE(steps.size(), 3U);
  const Store restored = Restored(backups());
  const Revision same = {.at = std::to_string(restored.Read().commit())};
  EXPECT_EQ(StatementsOf(restored.Read()), StatementsOf(Must(writer.Read(same))));
}

TEST_P(EitherKindTest, EveryAcknowledgedCommitIsInABackupMadeBesideWriters) {
  Store store = Open(GetParam());
  Store reader = Open(GetParam(), OpenMode::kReadOnly);
  std::atomic<uint64_t> acknowledged = 0;
  const std::jthread writer([&](const std::stop_token& stop) {
    for (uint64_t i = 1; !stop.stop_requested(); ++i) {
      acknowledged = Must(store.Insert(StatementGroup(i, 4))).number;
      if (i % 10 == 0) Must(store.Compact());
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  });
  for (int round = 0; round < 6; ++round) {
    const uint64_t before = acknowledged;
    const BackupInfo backup = Must((round % 2 == 0 ? reader : store).Backup(backups())).backup;
    EXPECT_GE(backup.head, before);
    EXPECT_EQ(Must(Restored(backups()).Info()).statements, 4 * backup.head);
  }
}

using BackupTest = BackupFixture;

TEST_F(BackupTest, AFileComesBackByteForByteAndItsBaseIsCopiedOnce) {
  Store store = OpenWithHistory("a.tercet");
  // Its pieces are more than one.
  const std::string text(5 << 20, 'x');
  Must(store.Insert(WithObject(Term::Literal(text)), {.max_term_bytes = text.size()}));
  Must(store.Backup(backups()));
  Must(Restore(backups(), At("new/b.tercet")));
  EXPECT_TRUE(ReadFile(At("new/b.tercet")) == ReadFile(At("a.tercet")));
  Must(store.Insert(WithObject(Ex("later"))));
  EXPECT_LT(Must(store.Backup(backups())).bytes_copied, 32U << 10);
}

TEST_F(BackupTest, StoresWithTheSameFileNamesShareAFolder) {
  Must(OpenWithHistory().Backup(backups()));
  std::map<uint64_t, std::string> expected;
  for (const char* name : {"left", "right"}) {
    Must(Restore(backups(), At(name), {.number = 1}));
    Store store = Open(name);
    Must(store.Insert(WithObject(Ex(name))));
    const BackupReport report = Must(store.Backup(backups(), {.keep = 1}));
    EXPECT_THAT(report.warnings, ElementsAre(HasSubstr("is of another store")));
    expected[report.backup.number] = Everything(store);
  }
  EXPECT_THAT(Verified(backups()), ElementsAre(1, 2, 3));
  for (const auto& [number, text] : expected) {
    EXPECT_EQ(Everything(Restored(backups(), number)), text);
  }
}

TEST_F(BackupTest, KeepRemovesOldBackupsAndTheirPieces) {
  Store store = OpenWithHistory();
  for (uint64_t i = 1; i <= 3; ++i) {
    Must(store.Insert(WithObject(Ex("o", i))));
    Must(store.Compact());
    EXPECT_EQ(Must(store.Backup(backups(), {.keep = 2})).backups_removed, i == 3 ? 1U : 0U);
  }
  EXPECT_THAT(Verified(backups()), ElementsAre(2, 3));
  EXPECT_ERROR(Restore(backups(), At("new"), {.number = 1}), kNotFound, "no backup 1");
  const BackupReport last = Must(store.Backup(backups(), {.keep = 1}));
  EXPECT_EQ(base::DirectoryBytes(backups() / "pieces"), last.backup.bytes);
  EXPECT_ERROR(store.Backup(backups(), {.keep = 0}), kInvalidArgument, "at least 1");
}

TEST_F(BackupTest, ASecondBackupIsLockedOutAndNoneIsRemovedUnderARestore) {
  Store store = OpenWithHistory();
  absl::Status second;
  Must(store.Backup(backups(), {.on_progress = [&](const BackupProgress&) {
                      second = store.Backup(backups()).status();
                    }}));
  EXPECT_ERROR(second, kUnavailable, "another backup");

  std::optional<BackupReport> meanwhile;
  Must(Restore(backups(), At("new"), {.on_progress = [&](const BackupProgress&) {
                 if (meanwhile) return;
                 Must(store.Compact());
                 meanwhile = Must(store.Backup(backups(), {.keep = 1}));
                 EXPECT_ERROR(Restore(backups(), At("new")), kUnavailable, "another process");
               }}));
  EXPECT_THAT(meanwhile.value().warnings, ElementsAre(HasSubstr("are being read")));
  EXPECT_EQ(Must(store.Backup(backups(), {.keep = 1})).backups_removed, 2U);
}

TEST_F(BackupTest, WrongPlacesAreRefusedUntouched) {
  Must(OpenWithHistory().Backup(backups()));
  Must(Open("file.tercet").Backup(At("of-file")));
  fs::create_directories(At("mine/tmp"));
  fs::create_directory(At("empty"));
  fs::create_directory_symlink(At("store/db"), At("link"));
  Store store = Open("store", OpenMode::kReadOnly);
  const auto before = TreeOf(At(""));

  EXPECT_ERROR(store.Backup(At("mine")), kFailedPrecondition, "is not empty");
  EXPECT_ERROR(store.Backup(At("")), kFailedPrecondition, "is not empty");
  EXPECT_ERROR(store.Backup(At("file.tercet")), kFailedPrecondition, "is a file");
  for (const char* inside : {"store", "store/", "store/new/b", "mine/../store/b", "link/b"}) {
    EXPECT_ERROR(store.Backup(At(inside)), kInvalidArgument, "within the store");
  }
  EXPECT_ERROR(Restore(backups(), At("store")), kAlreadyExists, "already a store");
  EXPECT_ERROR(Restore(backups(), At("file.tercet")), kAlreadyExists, "already a file");
  EXPECT_ERROR(Restore(backups(), At("mine")), kFailedPrecondition, "is not empty");
  EXPECT_ERROR(Restore(backups(), At("new.tercet")), kFailedPrecondition, "tercet pack");
  EXPECT_ERROR(Restore(backups(), backups() / "new"), kInvalidArgument, "within the folder");
  EXPECT_ERROR(Restore(At("of-file"), At("file.tercet")), kAlreadyExists, "already a file");
  EXPECT_ERROR(Restore(At("of-file"), At("empty")), kFailedPrecondition, "name a new file");
  EXPECT_ERROR(Restore(At("store"), At("new")), kNotFound, "no backups");
  EXPECT_ERROR(ListBackups(At("missing")), kNotFound, "no backups");
  EXPECT_TRUE(TreeOf(At("")) == before);
  EXPECT_OK(Restore(backups(), At("empty")));
}

}  // namespace
}  // namespace tercet::test
