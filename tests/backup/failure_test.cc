// Backups under damage, crashes and cancellation.
#include "backup/fixture.h"
#include "store/backup/folder.h"

namespace tercet::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class BackupFailureTest : public BackupFixture {
 protected:
  store::Listing FirstListing() const {
    return Must(store::BackupFolder(backups()).ReadListing(1));
  }
  void Relist(const store::Listing& listing) const {
    std::ofstream(backups() / "backups/1") << store::EncodeListing(listing);
  }
  void ExpectNoRestore(std::string_view text) const {
    EXPECT_ERROR(Restore(backups(), At("new/store")), kDataLoss, text);
    EXPECT_FALSE(fs::exists(At("new")));
  }

  // Copies of `path` as a kill at each step of `work` would leave it.
  std::vector<fs::path> Crashes(const fs::path& path, const std::function<void()>& work) {
    std::vector<fs::path> copies;
    const AtEachStep hook([&, seen = std::map<std::string, int>()](std::string_view step) mutable {
      if (++seen[std::string(step)] > 2 && !fs::exists(path / "backups/tercet-backup.tmp")) return;
      copies.push_back(At(fmt::format("crash-{}", ++crashes_)));
      fs::copy(path, copies.back(), fs::copy_options::recursive);
    });
    work();
    return copies;
  }

 private:
  uint64_t crashes_ = 0;
};

TEST_F(BackupFailureTest, ADamagedPieceIsFoundAndTheNextBackupReplacesIt) {
  OpenWithHistory();
  Store store = Open("store", OpenMode::kReadOnly);
  Must(store.Backup(backups()));
  const store::Piece piece = FirstListing().files.back().pieces.at(0);
  const fs::path path = backups() / "pieces" / piece.Name();
  const std::function<void()> harms[] = {
      [&] { FlipByteAt(path, 100); }, [&] { fs::resize_file(path, 100); },
      [&] { fs::resize_file(path, piece.bytes + 1); }, [&] { fs::remove(path); },
      [&] {
        fs::remove(path);
        fs::create_symlink(At("store/FORMAT"), path);
      }};
  for (const auto& harm : harms) {
    harm();
    EXPECT_THAT(Verified(backups()), testing::IsEmpty());
    ExpectNoRestore(piece.Name());
    EXPECT_EQ(Must(store.Backup(backups())).bytes_copied, piece.bytes);
    EXPECT_THAT(Verified(backups(), /*damaged=*/true), testing::IsEmpty());
  }
}

TEST_F(BackupFailureTest, ADamagedListingCostsNoOtherBackupAndNoPiece) {
  Store store = OpenWithHistory();
  Must(store.Backup(backups()));
  const std::string text = ReadFile(backups() / "backups/1");
  for (size_t at = 0; at < text.size(); ++at) {
    std::string changed = text;
    changed[at] ^= 1;
    ASSERT_FALSE(store::DecodeListing(changed) || store::DecodeListing(text.substr(0, at))) << at;
  }
  FlipByteAt(backups() / "backups/1", 20);
  ExpectNoRestore("not a sound listing");
  Must(store.Compact());
  EXPECT_THAT(Must(store.Backup(backups(), {.keep = 1})).warnings,
              ElementsAre(HasSubstr("repair or delete")));
  EXPECT_THAT(Verified(backups()), ElementsAre(2));
  FlipByteAt(backups() / "backups/1", 20);
  EXPECT_THAT(Verified(backups()), ElementsAre(1, 2));
}

TEST_F(BackupFailureTest, AListingNamesOnlyFilesOfAStore) {
  Must(OpenWithHistory().Backup(backups()));
  const store::Listing sound = FirstListing();
  for (const std::string& name : std::vector<std::string>{
           "../out", "db/../../../out", "db/..", "db/", "db/a/b", "FORMAT", "tmp/a", "db/CURRENT",
           "store.tercet", At("out"), std::string("db/a\0b", 6)}) {
    SCOPED_TRACE(name);
    store::Listing listing = sound;
    listing.files.push_back({name, sound.files[0].pieces});
    Relist(listing);
    ExpectNoRestore("not a sound listing");
    EXPECT_FALSE(fs::exists(At("out")));
  }
  store::Listing listing = sound;
  listing.files.erase(listing.files.begin());
  Relist(listing);
  ExpectNoRestore(fs::path(sound.files[0].name).stem().string());
}

TEST_F(BackupFailureTest, LaterFormatsAreRefused) {
  Store store = OpenWithHistory();
  Must(store.Backup(backups()));
  store::Listing listing = FirstListing();
  ++listing.format_version;
  Relist(listing);
  EXPECT_ERROR(Restore(backups(), At("new")), kFailedPrecondition, "upgrade Tercet");
  std::ofstream(backups() / "BACKUP") << "tercet-backup 2\n";
  const auto before = TreeOf(backups());
  EXPECT_ERROR(store.Backup(backups()), kFailedPrecondition, "upgrade Tercet");
  EXPECT_ERROR(ListBackups(backups()), kFailedPrecondition, "upgrade Tercet");
  EXPECT_TRUE(TreeOf(backups()) == before);
  fs::remove(backups() / "BACKUP");
  ExpectNoRestore("tercet-backup 1");
}

TEST_F(BackupFailureTest, DamageThatComesToAnOpenStoreIsNotPreserved) {
  for (const std::string name : {"store", "store.tercet"}) {
    Must(OpenWithHistory(name).Insert(StatementGroup(2, 3000)));
    Store store = Open(name, OpenMode::kReadOnly);
    Must(store.Backup(backups()));
    const auto before = TreeOf(backups());
    // In place, since the file is mapped.
    const fs::path file = name == "store" ? DatabaseFiles(At(name), ".sst").at(0) : At(name);
    std::fstream(file).seekp(name == "store" ? 100 : (3 * 4096) + 4) << "damage";
    for (const bool check : {true, false}) {
      EXPECT_ERROR(store.Backup(backups(), {.keep = 1, .check = check}), kDataLoss, "no backup");
      EXPECT_TRUE(TreeOf(backups()) == before);
    }
  }
}

TEST_F(BackupFailureTest, AStoreThatFailsTheCheckGoesInAndOutOnlyOnRequest) {
  OpenWithHistory();
  PlantEntry(*OpenDatabaseOf(At("store")), kv::Family::kDerivedOsp, std::string(24, 'k'), "");
  Store store = Open("store");
  EXPECT_ERROR(store.Backup(backups()), kDataLoss, "derived_osp");
  EXPECT_FALSE(fs::exists(backups()));
  Must(store.Backup(backups(), {.check = false}));
  ExpectNoRestore("derived_osp");
  Must(Restore(backups(), At("salvaged"), {.check = false}));
  EXPECT_EQ(Everything(Open("salvaged")), Everything(store));
}

TEST_F(BackupFailureTest, ADamagedDenseFileIsLeftOutAndRebuilt) {
  const std::string expected = Everything(OpenWithHistory());
  const fs::path file = *fs::directory_iterator(At("store/dense"));
  FlipByteAt(file, (3 * 4096) + 4);
  for (int round = 0; round < 2; ++round, fs::remove(file)) {
    EXPECT_THAT(Must(Open("store", OpenMode::kReadOnly).Backup(backups())).warnings,
                ElementsAre(HasSubstr("whole without that file")));
    const Store restored = Restored(backups());
    EXPECT_EQ(Everything(restored), expected);
    EXPECT_TRUE(Must(restored.Info()).dense_at);
  }
}

TEST_F(BackupFailureTest, AKilledBackupHarmsNoOtherAndCanBeRepeated) {
  Store store = OpenWithHistory();
  fs::create_directory(backups());
  const auto back_up = [&] { Must(store.Backup(backups(), {.keep = 1})); };
  std::vector<fs::path> crashes = Crashes(backups(), back_up);
  Must(store.Insert(WithObject(Ex("later"))));
  Must(store.Compact());
  for (const fs::path& crash : Crashes(backups(), back_up)) {
    EXPECT_THAT(Verified(crash), testing::Not(testing::IsEmpty()));
    EXPECT_THAT(Verified(crash, /*damaged=*/true), testing::IsEmpty());
    crashes.push_back(crash);
  }
  ASSERT_GE(crashes.size(), 12U);
  for (const fs::path& crash : crashes) {
    const BackupInfo backup = Must(store.Backup(crash, {.keep = 1})).backup;
    EXPECT_THAT(Verified(crash), ElementsAre(backup.number));
    EXPECT_EQ(base::DirectoryBytes(crash),
              backup.bytes + fs::file_size(crash / "BACKUP") +
                  fs::file_size(crash / "backups" / std::to_string(backup.number)));
  }
}

TEST_F(BackupFailureTest, AKilledRestoreLeavesNoStoreAndCanBeRepeated) {
  Store store = OpenWithHistory();
  Must(store.Backup(backups()));
  const auto crashes = Crashes(At("new"), [&] { Must(Restore(backups(), At("new"))); });
  ASSERT_GE(crashes.size(), 5U);
  fs::copy(crashes.back(), At("abandoned"), fs::copy_options::recursive);
  EXPECT_EQ(Must(Open("abandoned").Info()).head, 0U);
  for (const fs::path& crash : crashes) {
    EXPECT_ERROR(Store::Open(crash, {OpenMode::kReadOnly}), kNotFound, "no store");
    Must(Restore(backups(), crash));
    EXPECT_EQ(Everything(Must(Store::Open(crash, {OpenMode::kReadOnly}))), Everything(store));
  }
}

TEST_F(BackupFailureTest, AStopLeavesNothing) {
  for (const std::string name : {"store", "store.tercet"}) {
    Store store = OpenWithHistory(name);
    Must(store.Backup(backups()));
    Must(store.Insert(WithObject(Ex("later"))));
    const auto before = TreeOf(backups());
    for (const auto phase : {BackupProgress::Phase::kCopying, BackupProgress::Phase::kChecking}) {
      std::stop_source source;
      const auto stop_in_phase = [&](const BackupProgress& progress) {
        if (progress.phase == phase) source.request_stop();
      };
      const auto token = [&] { return (source = {}).get_token(); };
      for (const fs::path& folder : {backups(), At("new/backups")}) {
        EXPECT_ERROR(store.Backup(folder, {.on_progress = stop_in_phase, .stop = token()}),
                     kCancelled, "");
      }
      EXPECT_ERROR(
          Restore(backups(), At("new") / name, {.on_progress = stop_in_phase, .stop = token()}),
          kCancelled, "");
      EXPECT_TRUE(TreeOf(backups()) == before);
      EXPECT_FALSE(fs::exists(At("new")));
    }
  }
}

}  // namespace
}  // namespace tercet::test
