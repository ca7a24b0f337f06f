// Damaged and crafted files give the right answer or an error.
#include <fcntl.h>

#include <random>

#include "base/coding.h"
#include "dense/tail/changes.h"
#include "single_file/file_fixture.h"
#include "store/state.h"

namespace tercet::test {
namespace {

class FileDamageTest : public FileFixture {
 protected:
  absl::StatusOr<std::string> TryPortrait() const {
    ASSIGN_OR_RETURN(const Store store, Store::Open(path(), reading_));
    return Portrait(store);
  }
  std::shared_ptr<const transaction::Version> Latest(const Store& store) const {
    return store::SnapshotAccess::State(store.Read()).origin;
  }
  uint64_t BaseBytes() const { return Latest(Open())->dense->header().base_bytes; }

 private:
  const OpenOptions reading_ = FileOptions(OpenMode::kReadOnly);
};

TEST_F(FileDamageTest, AFlippedBitAtEveryByte) {
  MakeSmallFile();
  const std::string sound = Must(TryPortrait());
  const uint64_t base_bytes = BaseBytes();
  const std::string bytes = ReadFile(path());
  const std::string padding(128, '\0');
  for (uint64_t byte = 0; byte < bytes.size(); ++byte) {
    // Most of so small a file is the zeros that fill its pages, of which a sample will do.
    if (byte > 64 && byte % 61 != 0 && bytes.compare(byte - 64, 128, padding) == 0) continue;
    FlipBit(byte, byte % 8);
    const absl::StatusOr<std::string> read = TryPortrait();
    FlipBit(byte, byte % 8);
    const bool in_slots = byte >= dense::kSlotOffsets[0] && byte < dense::kFirstRegionOffset;
    if (read.ok()) {
      ASSERT_EQ(*read, sound) << byte;
      ASSERT_LT(byte, base_bytes);
    } else {
      ASSERT_TRUE(absl::IsDataLoss(read.status()) && !in_slots) << byte << ": " << read.status();
    }
  }
}

TEST_F(FileDamageTest, ALargeRecordIsVerifiedAsItIsRead) {
  const std::vector<Statement> statements = StatementGroup(1, 3000);
  Must(Open().Insert(statements));
  const StatementSet sound(statements.begin(), statements.end());
  const uint64_t base_bytes = BaseBytes();
  std::mt19937_64 random(1);
  int opened = 0;
  for (int round = 0; round < 24; ++round) {
    const uint64_t byte = base_bytes + (random() % (FileBytes() - base_bytes));
    FlipBit(byte, round % 8);
    if (const auto store = Store::Open(path(), FileOptions(OpenMode::kReadOnly)); store.ok()) {
      ++opened;
      const auto read = store->Read().Collect({});
      EXPECT_TRUE(read.ok() ? StatementSet(read->begin(), read->end()) == sound
                            : absl::IsDataLoss(read.status()));
      const auto found = store->Read().Contains(statements);
      EXPECT_TRUE(found.ok() ? std::ranges::count(*found, false) == 0
                             : absl::IsDataLoss(found.status()));
      EXPECT_FALSE(Must(store->Check()).problems.empty());
    }
    FlipBit(byte, round % 8);
  }
  EXPECT_GT(opened, 8);
}

TEST_F(FileDamageTest, ADamagedSlotIsReportedAndRepaired) {
  MakeSmallFile();
  const std::string bytes = ReadFile(path());
  for (const uint64_t slot : dense::kSlotOffsets) {
    Overwrite(bytes);
    FlipBit(slot + 9, 0);
    Store store = Open();
    EXPECT_THAT(Must(store.Check()).problems, testing::ElementsAre(testing::HasSubstr("repairs")));
    EXPECT_EQ(Must(store.Insert(WithObject(Ex("next")))).number, 5);
    ExpectSound(Open());
  }
  for (const uint64_t slot : dense::kSlotOffsets) FlipBit(slot, 0);
  EXPECT_ERROR(TryPortrait(), kDataLoss, "damaged");
}

TEST_F(FileDamageTest, ACutBelowTheCommittedLengthIsAnErrorAndATornTailIsNot) {
  MakeSmallFile();
  const std::string sound = Must(TryPortrait());
  const std::string before = ReadFile(path());
  Must(Open().Insert(WithObject(Ex("torn"))));
  const std::string after = ReadFile(path());
  for (size_t size = 0; size < after.size(); size += size < before.size() - 800 ? 61 : 1) {
    Overwrite(after.substr(0, size));
    ASSERT_TRUE(absl::IsDataLoss(TryPortrait().status())) << size;
    if (size < before.size()) continue;
    Overwrite(before + after.substr(before.size(), size - before.size()));
    ASSERT_EQ(Must(TryPortrait()), sound) << size;
  }
  Overwrite(before + std::string(5000, 'x'));
  Must(Open().CreateTag("cut"));
  EXPECT_LT(FileBytes(), before.size() + 200);
}

TEST_F(FileDamageTest, AHeadThatCannotBeTheFilesIsRefused) {
  MakeSmallFile();
  const std::string bytes = ReadFile(path());
  using transaction::Head;
  for (const auto change : std::initializer_list<void (*)(Head&)>{
           [](Head& head) { head.sequence_limit = uint64_t{1} << 50; },
           [](Head& head) { head.sequence_limit = 1; },
           [](Head& head) { head.history.last = ~uint64_t{0}; },
           [](Head& head) { head.history.main = 1; }, [](Head& head) { head.dense.commit = 0; },
           [](Head& head) { head.dense.changes = 0; }, [](Head& head) { ++head.dense.identity; }}) {
    Overwrite(bytes);
    {
      const Store store = Open();
      Head head = Latest(store)->head;
      change(head);
      dense::TailChanges changes(std::make_shared<base::Scratch>(base::kMiB, folder()));
      const auto writer = changes.NewWriter(kv::Family::kMeta);
      ASSERT_OK(writer->Put(transaction::kHeadKey, transaction::EncodeRecord(head)));
      ASSERT_OK(writer->Finish());
      ASSERT_OK(dense::AppendRecord(Must(base::File::Open(path(), O_RDWR)), *Latest(store)->tail,
                                    *Must(changes.Finish()), /*sync=*/false));
    }
    EXPECT_ERROR(TryPortrait(), kDataLoss, "describes itself wrongly");
  }
}

TEST_F(FileDamageTest, ACatalogThatClaimsTooManyTermNumbersIsRefused) {
  const auto writer =
      Must(dense::Writer::Create(std::make_shared<base::Scratch>(base::kMiB, folder())));
  writer->Add(*writer->NewTermPart(), uint64_t{1} << 50);
  Must(writer->WriteTo(Must(base::File::Open(path(), O_WRONLY | O_CREAT)), {}));
  EXPECT_TRUE(absl::IsDataLoss(TryPortrait().status()));
}

TEST_F(FileDamageTest, CheckFindsDamageToRecordsThatWereReadBefore) {
  MakeSmallFile();
  const Store store = Open();
  FlipBit(FileBytes() - 1, 0);
  EXPECT_THAT(Must(store.Check()).problems, testing::ElementsAre(testing::HasSubstr("damaged")));
}

// As one who crafts a file would, this mends the checksum after each change.
TEST_F(FileDamageTest, ARecordWithSoundChecksumsAndAnyContentDoesNotCrash) {
  MakeSmallFile();
  const std::string bytes = ReadFile(path());
  dense::RecordPlace place = {Latest(Open())->dense->header().identity, BaseBytes()};
  int refused = 0;
  while (place.offset < bytes.size()) {
    const auto header =
        dense::DecodeRecordHeader(bytes.substr(place.offset), place, bytes.size()).value();
    ASSERT_EQ(header.pages(), 1);
    for (uint64_t at = 0; at < header.entry_bytes; ++at) {
      std::string crafted = bytes;
      crafted[place.body() + at] ^= static_cast<char>(at % 3 == 0 ? 0x80 : 1 << (at % 5));
      base::StoreUnaligned(place.Checksum(0, crafted.substr(place.body(), header.body_bytes())),
                           &crafted[place.body() + header.body_bytes()]);
      Overwrite(crafted);
      absl::StatusOr<Store> store = Store::Open(path(), FileOptions());
      refused += !store.ok() || !Portrait(*store).ok() ? 1 : 0;
      if (!store.ok()) continue;
      store->Check().IgnoreError();
      if (at % 8 == 0) store->Vacuum({.keep = 1}).IgnoreError();
    }
    place.offset += header.record_bytes();
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace tercet::test
