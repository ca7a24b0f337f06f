#include <fstream>
#include <map>

#include "store/fixture.h"

namespace tercet::test {
namespace {

namespace fs = std::filesystem;

// Each file and folder below `folder`, with when it was changed and what it holds.
std::map<fs::path, std::pair<fs::file_time_type, std::string>> DiskState(const fs::path& folder) {
  std::map<fs::path, std::pair<fs::file_time_type, std::string>> state;
  state[folder].first = fs::last_write_time(folder);
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    state[entry] = {entry.last_write_time(), entry.is_directory() ? "" : ReadFile(entry)};
  }
  return state;
}

class OpenTest : public StoreFixture {
 protected:
  absl::Status Open(OpenMode mode) const { return Store::Open(path(), {mode}).status(); }

  void ExpectRefusedUntouched(absl::StatusCode code, std::string_view message) const {
    const auto before = DiskState(path());
    for (const OpenMode mode : {OpenMode::kCreateIfMissing, OpenMode::kCreateNew,
                                OpenMode::kReadWrite, OpenMode::kReadOnly}) {
      EXPECT_TRUE(IsError(Open(mode), code, message));
    }
    EXPECT_TRUE(DiskState(path()) == before);
  }
};

TEST_F(OpenTest, EachModeDoesAsItSays) {
  EXPECT_ERROR(Open(OpenMode::kReadWrite), kNotFound, "no store at");
  EXPECT_ERROR(Open(OpenMode::kReadOnly), kNotFound, "no store at");
  EXPECT_FALSE(fs::exists(path()));
  EXPECT_OK(Open(OpenMode::kCreateNew));
  EXPECT_ERROR(Open(OpenMode::kCreateNew), kAlreadyExists, "already a store");
  EXPECT_OK(Open(OpenMode::kReadWrite));
  EXPECT_OK(Open(OpenMode::kReadOnly));
  EXPECT_ERROR(Store::Open(path(), {.unicode = Unicode::kPreserve}), kFailedPrecondition,
               "--unicode nfc");
}

TEST_F(OpenTest, RefusesASecondWriter) {
  Reopen();
  EXPECT_ERROR(Open(OpenMode::kReadWrite), kUnavailable, "another writer");
  EXPECT_EQ(Must(store().Load(TriG(":s :p :o ."))).commit.added, 1U);
}

TEST_F(OpenTest, RefusesANewerFormat) {
  ASSERT_OK(Open(OpenMode::kCreateNew));
  EXPECT_EQ(ReadFile(path() / "FORMAT"), "tercet-store 1\n");
  std::ofstream(path() / "FORMAT") << "tercet-store 2\n";
  ExpectRefusedUntouched(absl::StatusCode::kFailedPrecondition, "upgrade Tercet");
}

TEST_F(OpenTest, RefusesADamagedStamp) {
  ASSERT_OK(Open(OpenMode::kCreateNew));
  std::ofstream(path() / "FORMAT") << "terc";
  ExpectRefusedUntouched(absl::StatusCode::kDataLoss, "FORMAT is damaged");
}

TEST_F(OpenTest, LeavesWhatIsNotAStoreUntouched) {
  fs::create_directories(path() / "tmp");
  std::ofstream(path() / "tmp" / "notes.txt") << "mine";
  const auto before = DiskState(path());
  EXPECT_ERROR(Open(OpenMode::kCreateIfMissing), kFailedPrecondition, "not a store");
  EXPECT_ERROR(Open(OpenMode::kReadOnly), kNotFound, "no store at");
  EXPECT_ERROR(Store::Open(path() / "tmp" / "notes.txt"), kFailedPrecondition, "is a file");
  EXPECT_TRUE(DiskState(path()) == before);
}

TEST_F(OpenTest, StartsOverAfterAnInterruptedCreation) {
  ASSERT_OK(Open(OpenMode::kCreateNew));
  fs::rename(path() / "FORMAT", path() / "FORMAT.new");
  fs::remove(path() / "db" / "CURRENT");
  EXPECT_ERROR(Open(OpenMode::kReadOnly), kNotFound, "no store at");
  ExpectSound(store());
}

TEST_F(OpenTest, ReadingChangesNothingOnDisk) {
  ASSERT_OK(store().Insert(StatementGroup(1, 8000)));
  ASSERT_OK(store().Insert(StatementGroup(2, 10)));
  Close();
  const auto before = DiskState(path());
  Reopen({OpenMode::kReadOnly});
  EXPECT_EQ(Stored().size(), 8010U);
  ExpectSound(store());
  EXPECT_OK(store().Refresh());
  EXPECT_ERROR(store().Begin(), kFailedPrecondition, "read-only");
  EXPECT_ERROR(store().Load(TriG("")), kFailedPrecondition, "read-only");
  Close();
  EXPECT_TRUE(DiskState(path()) == before);
}

}  // namespace
}  // namespace tercet::test
