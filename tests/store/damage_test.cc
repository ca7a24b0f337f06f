// Damage is found, by Check or on opening, and is never taken for a smaller store.
#include <fstream>
#include <set>

#include "index/key_coding.h"
#include "kv/database.h"
#include "store/fixture.h"

namespace tercet::test {
namespace {

void FlipByte(const std::filesystem::path& file, size_t offset) {
  std::string bytes = ReadFile(file);
  bytes.at(offset) ^= 0x10;
  std::ofstream(file, std::ios::binary) << bytes;
}

// Copies an open store, and starts again if its background work adds or removes a file meanwhile.
void CopyAtRest(const std::filesystem::path& from, const std::filesystem::path& to) {
  const auto list = [&from] {
    return std::set<std::filesystem::path>(std::filesystem::recursive_directory_iterator(from), {});
  };
  for (int attempt = 0; attempt < 100; ++attempt) {
    const std::set<std::filesystem::path> before = list();
    std::filesystem::remove_all(to);
    std::error_code error;
    std::filesystem::copy(from, to, std::filesystem::copy_options::recursive, error);
    if (!error && list() == before) return;
  }
  throw std::runtime_error("the store's files keep changing");
}

class DamageTest : public StoreFixture {
 protected:
  void SetUp() override {
    ASSERT_OK(store().Load(TriG(":a :b :c, 'text' . :g { :a :b :c, 1 }")));
    ASSERT_OK(store().Insert(WithObject(Ex("o"))));
    Close();
  }

  std::unique_ptr<kv::Database> OpenDatabase() const {
    return Must(kv::Database::Open(path() / "db", kv::Access::kWrite, *SmallestBudget().config,
                                   std::make_shared<base::Scratch>(64 * base::kMiB, path())));
  }

  std::pair<std::string, std::string> FirstEntry(kv::Family family) const {
    const auto snapshot = Must(OpenDatabase()->TakeSnapshot());
    kv::Iterator iterator = snapshot->NewIterator(family);
    iterator.SeekAll();
    if (!iterator.Next()) throw std::runtime_error("the family is empty");
    return {std::string(iterator.key()), std::string(iterator.value())};
  }

  // Without a value, deletes the key.
  void Plant(kv::Family family, std::string_view key, std::optional<std::string_view> value) {
    Close();
    const auto database = OpenDatabase();
    const auto changes = database->NewChangeSet(kv::ChangeSet::Size::kSmall);
    const auto writer = changes->NewWriter(family);
    ASSERT_OK(value ? writer->Put(key, *value) : writer->Delete(key));
    ASSERT_OK(writer->Finish());
    ASSERT_OK(changes->Apply(/*sync=*/false));
  }

  void ExpectProblem(std::string_view text) {
    Reopen({OpenMode::kReadOnly});
    EXPECT_THAT(Must(store().Check()).problems,
                testing::Contains(testing::HasSubstr(std::string(text))));
    Close();
  }

  void ExpectCannotOpen(std::string_view reason = "damaged") const {
    for (const OpenMode mode : {OpenMode::kReadOnly, OpenMode::kReadWrite}) {
      SCOPED_TRACE(mode == OpenMode::kReadOnly ? "for reading" : "for writing");
      EXPECT_ERROR(Store::Open(path(), {mode}), kDataLoss, reason);
    }
  }
};

TEST_F(DamageTest, CheckSaysWhatItRead) {
  const CheckReport report = Must(store().Check());
  EXPECT_THAT(report.problems, testing::IsEmpty());
  EXPECT_EQ(report.statements_checked, 5U);
  EXPECT_EQ(report.terms_checked, 8U);
}

TEST_F(DamageTest, CheckFindsALostOrStrayEntryInEachFamily) {
  const TermId node(IdTag::kIri, 1);
  for (size_t i = 0; i < static_cast<size_t>(kv::Family::kMeta); ++i) {
    const auto family = static_cast<kv::Family>(i);
    SCOPED_TRACE(kv::NameOf(family));
    if (kv::NameOf(family).starts_with("derived")) {
      const index::EncodedKey key({{node, node, node}}, 3);
      Plant(family, key.view(), "");
      ExpectProblem("derived");
      Plant(family, key.view(), std::nullopt);
      continue;
    }
    const auto [key, value] = FirstEntry(family);
    Plant(family, key, std::nullopt);
    ExpectProblem(kv::NameOf(family));
    Plant(family, key, value);
  }
  ExpectSound(store());
}

TEST_F(DamageTest, CheckFindsAChangedKeyThoughTheCountsAgree) {
  auto [key, value] = FirstEntry(kv::Family::kOsp);
  Plant(kv::Family::kOsp, key, std::nullopt);
  key.back() ^= 1;
  Plant(kv::Family::kOsp, key, value);
  ExpectProblem("spo and osp do not hold the same statements");
}

TEST_F(DamageTest, ReadingATermThatIsLostIsAnError) {
  Plant(kv::Family::kId2Str, FirstEntry(kv::Family::kId2Str).first, std::nullopt);
  EXPECT_ERROR(store().Read().Collect(), kDataLoss, "tercet check");
}

TEST_F(DamageTest, ACounterThatWouldRepeatIdsIsFound) {
  Plant(kv::Family::kMeta, "sequence", std::nullopt);
  ExpectProblem("term counter");
  EXPECT_ERROR(Store::Open(path()), kDataLoss, "term counter");
}

TEST_F(DamageTest, AStoreWithoutItsHeadDoesNotOpen) {
  Plant(kv::Family::kMeta, "head", std::nullopt);
  ExpectCannotOpen();
}

TEST_F(DamageTest, CheckFindsAFlippedByteInATableFile) {
  ASSERT_OK(store().Insert(StatementGroup(1, 8000)));
  Close();
  const std::filesystem::path file = DatabaseFiles(path(), ".sst").at(0);
  FlipByte(file, std::filesystem::file_size(file) / 3);
  ExpectProblem("checksum");
}

TEST_F(DamageTest, AStoreThatLacksATableFileDoesNotOpen) {
  ASSERT_OK(store().Insert(StatementGroup(1, 8000)));
  Close();
  std::filesystem::remove(DatabaseFiles(path(), ".sst").at(0));
  ExpectCannotOpen();
}

TEST_F(DamageTest, AStoreWithAShortTableFileDoesNotOpen) {
  ASSERT_OK(store().Insert(StatementGroup(1, 8000)));
  Close();
  std::filesystem::resize_file(DatabaseFiles(path(), ".sst").at(0), 1000);
  ExpectCannotOpen();
}

TEST_F(DamageTest, AStoreThatLacksItsListOfFilesDoesNotOpen) {
  std::filesystem::remove(path() / "db" / "CURRENT");
  ExpectCannotOpen("no db/CURRENT");
}

TEST_F(DamageTest, AClosedStoreKeepsNothingInItsLogAlone) {
  for (const auto& file : DatabaseFiles(path(), ".log")) std::filesystem::remove(file);
  EXPECT_EQ(Info().head, 2U);
  EXPECT_EQ(Stored().size(), 5U);
  ExpectSound(store());
}

TEST_F(DamageTest, AClosedStoreWhoseManifestLostItsEndDoesNotOpen) {
  std::string name = ReadFile(path() / "db/CURRENT");
  name.pop_back();
  const std::filesystem::path manifest = path() / "db" / name;
  std::filesystem::resize_file(manifest, std::filesystem::file_size(manifest) - 1);
  ExpectCannotOpen();
}

TEST_F(DamageTest, AFlippedByteInTheLogDropsNoCommitSilently) {
  // A copy of an open store is what a crash would leave.
  ASSERT_OK(store().Insert(WithObject(Term::Literal("more text"))));
  ASSERT_OK(store().Insert(WithObject(Ex("later"))));
  const std::filesystem::path copy = path().string() + "-copy";
  CopyAtRest(path(), copy);
  Close();
  std::filesystem::remove_all(path());
  std::filesystem::rename(copy, path());

  const std::filesystem::path file = DatabaseFiles(path(), ".log").at(0);
  FlipByte(file, ReadFile(file).find("text"));
  ExpectCannotOpen();
}

}  // namespace
}  // namespace tercet::test
