#include "dictionary/sequence.h"

#include "support/child_process.h"
#include "support/testing.h"

namespace tercet::dictionary {
namespace {

using test::Must;

std::unique_ptr<kv::Database> OpenDatabase(const std::filesystem::path& path) {
  return Must(kv::Database::Open(path, kv::Access::kCreate, Must(Config::Preset("development")),
                                 std::make_shared<base::Scratch>(256 * base::kMiB, path)));
}

Sequence ResumeFrom(const kv::Database& database) {
  return Must(Sequence::Resume(database, *Must(database.TakeSnapshot()), /*used_limit=*/0));
}

TEST(SequenceTest, ReservesAThousandAtATime) {
  const test::TempDir dir;
  const auto database = OpenDatabase(dir.path());
  Sequence sequence = ResumeFrom(*database);
  struct Step {
    uint64_t take, next, on_disk;
  };
  for (const Step step : {Step{0, 1, 1}, Step{1, 2, 1001}, Step{999, 1001, 1001},
                          Step{1, 1002, 2001}, Step{3500, 4502, 5001}}) {
    ASSERT_OK(sequence.Take(step.take));
    EXPECT_EQ(sequence.next(), step.next);
    EXPECT_EQ(ResumeFrom(*database).next(), step.on_disk);
  }
}

TEST(SequenceTest, ResumesExactlyAfterACleanClose) {
  const test::TempDir dir;
  for (uint64_t run = 0; run < 3; ++run) {
    const auto database = OpenDatabase(dir.path());
    Sequence sequence = ResumeFrom(*database);
    EXPECT_EQ(sequence.next(), 1 + (7 * run));
    ASSERT_OK(sequence.Take(7));
    ASSERT_OK(sequence.Close());
  }
}

TEST(SequenceTest, ResumesPastTheReservationAfterACrash) {
  if (const std::optional<std::string> path = test::ChildProcess::Argument()) {
    const auto database = OpenDatabase(*path);
    Sequence sequence = ResumeFrom(*database);
    ASSERT_OK(sequence.Take(1200));
    test::ChildProcess::Send(sequence.next());
    test::ChildProcess::WaitToBeKilled();
  }
  const test::TempDir dir;
  test::ChildProcess child(dir.path());
  ASSERT_EQ(child.Receive(), 1201U);
  child.Kill();
  EXPECT_EQ(ResumeFrom(*OpenDatabase(dir.path())).next(), 2001U);
}

TEST(SequenceTest, RefusesToOutgrowAnId) {
  const test::TempDir dir;
  const auto database = OpenDatabase(dir.path());
  Sequence sequence = ResumeFrom(*database);
  EXPECT_ERROR(sequence.Take(uint64_t{1} << 60), kResourceExhausted, "used up its term IDs");
  EXPECT_EQ(sequence.next(), 1U);
}

}  // namespace
}  // namespace tercet::dictionary
