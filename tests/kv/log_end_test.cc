#include "kv/log_end.h"

#include <fcntl.h>
#include <fmt/core.h>

#include "kv/database.h"
#include "support/testing.h"

namespace tercet::kv {
namespace {

using test::Must;

// A log that RocksDB wrote, with three records. The last has 3,000 bytes, and ends in `padding`.
class LogEndTest : public testing::Test {
 protected:
  void WriteLog(char padding) {
    const auto database =
        Must(Database::Open(dir_.path() / "db", Access::kCreate, Must(Config::ForBudget(64 << 20)),
                            std::make_shared<base::Scratch>(32 << 20, dir_.path())));
    for (const std::string& value : {std::string(40'000, 'a'), std::string("b"),
                                     std::string(1'000, 'c') + std::string(2'000, padding)}) {
      last_record_ = log_.size();
      const auto changes = database->NewChangeSet(ChangeSet::Size::kSmall);
      ASSERT_OK(changes->NewWriter(Family::kMeta)->Put("key", value));
      ASSERT_OK(changes->Apply(/*sync=*/false));
      for (const auto& entry : std::filesystem::directory_iterator(dir_.path() / "db")) {
        if (entry.path().extension() == ".log") log_ = test::ReadFile(entry.path());
      }
    }
  }

  absl::StatusOr<uint64_t> EndOf(const std::string& bytes) const {
    return FindLogEnd(Must(base::File::Open(dir_.Write("log", bytes), O_RDONLY)));
  }
  uint64_t SizeOf(const std::string& bytes) const { return Must(EndOf(bytes)); }

  test::TempDir dir_;
  std::string log_;
  size_t last_record_ = 0;
};

TEST_F(LogEndTest, DropsARecordThatZerosCut) {
  WriteLog('c');
  std::string torn = log_.substr(0, (last_record_ + 1'024) / 512 * 512);
  torn.resize(log_.size());
  EXPECT_EQ(SizeOf(torn), last_record_);
  torn.resize(200'000);
  EXPECT_EQ(SizeOf(torn), last_record_);
  EXPECT_EQ(SizeOf(std::string(70'000, '\0')), 0);
  EXPECT_EQ(SizeOf(""), 0);
}

TEST_F(LogEndTest, KeepsARecordThatEndsInZerosOfItsOwn) {
  WriteLog('\0');
  EXPECT_EQ(SizeOf(log_), log_.size());
  EXPECT_EQ(SizeOf(log_ + std::string(50'000, '\0')), log_.size());
}

TEST_F(LogEndTest, HidesNoOtherDamage) {
  WriteLog('c');
  for (const size_t at : {last_record_ - 1, last_record_ + 20, log_.size() - 1}) {
    std::string damaged = log_ + std::string(2'000, '\0');
    damaged[at] ^= 1;
    EXPECT_EQ(SizeOf(damaged), log_.size()) << at;
  }
}

TEST_F(LogEndTest, TellsACutFromAWrongLengthOrAHole) {
  WriteLog('c');
  for (size_t size = last_record_; size < log_.size(); size += 97) {
    EXPECT_EQ(SizeOf(log_.substr(0, size)), last_record_);
  }
  // The second block starts with the rest of the first record.
  for (const size_t record : {size_t{32'768}, last_record_}) {
    std::string damaged = log_;
    damaged[record + 5] ^= 0x40;
    EXPECT_ERROR(EndOf(damaged), kDataLoss, fmt::format("at byte {}", record));
    EXPECT_ERROR(EndOf(std::string(log_).replace(record, 512, 512, '\0')), kDataLoss,
                 "wrong record");
  }
}

}  // namespace
}  // namespace tercet::kv
