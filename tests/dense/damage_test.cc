// Files that are damaged, cut short or not of this format.
#include <lzma.h>
#include <unistd.h>

#include "base/coding.h"
#include "dense/sample_file.h"

namespace tercet::dense {
namespace {

using test::Must;

class BitFlipper {
 public:
  explicit BitFlipper(test::DenseContent content, size_t most_keys_per_part = 1 << 30)
      : content_(std::move(content)),
        file_(test::WriteDenseContent(content_, most_keys_per_part)),
        bytes_(test::BytesOf(file_)),
        checked_(bytes_.size()) {
    const auto opened = Must(File::Open(file_));
    sound_ = test::AskEverything(*opened, content_);
    for (const test::DenseAnswer& answer : sound_) EXPECT_OK(answer.status);
    const auto mark = [&](uint64_t offset, uint64_t bytes) {
      std::fill_n(checked_.begin() + static_cast<ptrdiff_t>(offset), bytes, true);
    };
    mark(0, kPageBytes);
    mark(opened->header().directory_offset,
         (opened->regions().size() * sizeof(Region)) + kSealBytes);
    for (const Region& region : opened->regions()) mark(region.offset, region.bytes);
  }

  size_t size() const { return bytes_.size(); }
  // The flips after which the file opened, and some answers were errors and others were right.
  size_t partly_read() const { return partly_read_; }

  // Each answer is right or an error. A flip is noticed unless it is in padding or in a slot, which
  // is the tail's.
  void Try(size_t offset, unsigned bit) {
    const char flipped = static_cast<char>(bytes_[offset] ^ (1 << bit));
    ASSERT_OK(file_.WriteAt(offset, {&flipped, 1}));
    Read(checked_[offset]);
    ASSERT_FALSE(testing::Test::HasFailure()) << "bit " << bit << " of byte " << offset;
    ASSERT_OK(file_.WriteAt(offset, {&bytes_[offset], 1}));
  }

 private:
  void Read(bool checked) {
    int warnings = 0;
    const auto opened = File::Open(file_, [&](const absl::Status&) { ++warnings; });
    if (!opened.ok()) {
      EXPECT_ERROR(opened, kDataLoss, file_.name());
      EXPECT_TRUE(checked && warnings == 0);
      return;
    }
    const std::vector<test::DenseAnswer> answers = test::AskEverything(**opened, content_);
    size_t errors = 0;
    for (size_t i = 0; i < answers.size(); ++i) {
      if (answers[i].status.ok()) {
        if (answers[i].bytes != sound_[i].bytes) FAIL() << "answer " << i << " is wrong";
        continue;
      }
      ++errors;
      EXPECT_ERROR(answers[i].status, kDataLoss, "is damaged near byte");
      EXPECT_TRUE(sound_[i].bytes.starts_with(answers[i].bytes)) << "answer " << i;
    }
    partly_read_ += errors > 0 && errors < answers.size() / 2 ? 1 : 0;
    EXPECT_EQ((*opened)->damaged(), errors > 0);
    EXPECT_EQ((*opened)->Verify().ok(), !checked);
    EXPECT_EQ(warnings, checked ? 1 : 0);
  }

  const test::DenseContent content_;
  const base::File file_;
  const std::string bytes_;
  std::vector<bool> checked_;
  std::vector<test::DenseAnswer> sound_;
  size_t partly_read_ = 0;
};

TEST(DenseDamageTest, AFlippedBitAtEveryByteGivesTheRightAnswerOrAnError) {
  std::mt19937 random(1);
  BitFlipper flipper(test::RandomDenseContent(random, 24, 8));
  for (size_t offset = 0; offset < flipper.size(); ++offset) {
    ASSERT_NO_FATAL_FAILURE(flipper.Try(offset, random() % 8));
  }
  EXPECT_GT(flipper.partly_read(), 1000);
}

TEST(DenseDamageTest, SoDoesOneInAFileOfManyBlocksAndNodes) {
  std::mt19937 random(2);
  // In small parts, so that the indexes have two levels.
  BitFlipper flipper(test::RandomDenseContent(random, 3000, 700), /*most_keys_per_part=*/30);
  for (int flip = 0; flip < 500; ++flip) {
    const size_t offset = kFirstRegionOffset + (random() % (flipper.size() - kFirstRegionOffset));
    ASSERT_NO_FATAL_FAILURE(flipper.Try(offset, random() % 8));
  }
  EXPECT_GT(flipper.partly_read(), 400);
}

TEST(DenseDamageTest, AFileCutShortIsRefused) {
  std::mt19937 random(3);
  const base::File file = test::WriteDenseContent(test::RandomDenseContent(random, 24, 8));
  for (auto size = static_cast<off_t>(Must(file.Size())) - 1; size >= 0;
       size -= size > 97 ? 97 : 1) {
    ASSERT_EQ(ftruncate(file.descriptor(), size), 0);
    const auto bytes = static_cast<uint64_t>(size);
    EXPECT_ERROR(File::Open(file), kDataLoss,
                 bytes >= kPageBytes      ? "is cut short"
                 : bytes >= kMagic.size() ? "header"
                                          : "is not a .tercet file");
  }
}

TEST(DenseDamageTest, APartOfAnotherFileDoesNotPass) {
  std::mt19937 random(4);
  const test::DenseContent content = test::RandomDenseContent(random, 24, 8);
  const base::File file = test::WriteDenseContent(content);
  const Region index =
      test::RegionOf(*Must(File::Open(file)), TableOf(IndexOrder::kPos), Region::Part::kIndex);
  const std::string twin = test::BytesOf(test::WriteDenseContent(content));
  ASSERT_OK(file.WriteAt(index.offset, twin.substr(index.offset, index.bytes)));
  EXPECT_ERROR(Must(File::Open(file))->Verify(), kDataLoss,
               "near byte " + std::to_string(index.offset));
}

TEST(DenseDamageTest, ANewerVersionIsRefusedWithARequestToUpgrade) {
  std::string bytes = test::BytesOf(test::WriteDenseContent({}));
  base::StoreUnaligned(kFileVersion + 1, &bytes[kMagic.size()]);
  EXPECT_ERROR(File::Open(test::FileWith(bytes)), kDataLoss, "header");
  constexpr size_t kChecked = kPageBytes - sizeof(uint64_t);
  base::StoreUnaligned(lzma_crc64(reinterpret_cast<const uint8_t*>(bytes.data()), kChecked, 0),
                       &bytes[kChecked]);
  EXPECT_ERROR(File::Open(test::FileWith(bytes)), kFailedPrecondition,
               "has format version 2, and this release reads version 1; upgrade Tercet");
}

}  // namespace
}  // namespace tercet::dense
