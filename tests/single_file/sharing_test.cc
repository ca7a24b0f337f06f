// Several writers of one file, and crashes. Two stores in one process share no more than two
// processes do.
#include <atomic>
#include <list>
#include <thread>

#include "base/step.h"
#include "single_file/file_fixture.h"
#include "support/child_process.h"

namespace tercet::test {
namespace {

using SharingTest = FileFixture;

TEST_F(SharingTest, AWriterWaitsForAnothersTurnAndBuildsOnIt) {
  Store first = Open();
  Store second = Open();
  Transaction held = Must(first.Begin());
  ASSERT_OK(held.Insert(WithObject(Ex("first"))));

  const std::stop_source stop;
  stop.request_stop();
  EXPECT_ERROR(second.Begin({}, stop.get_token()), kCancelled, "another writer");
  EXPECT_ERROR(second.Update("CLEAR ALL", {.query = {.timeout = std::chrono::milliseconds(20)}}),
               kDeadlineExceeded, "another writer");
  ASSERT_OK(second.Refresh());
  std::jthread waiting([&] { EXPECT_OK(second.Insert(WithObject(Ex("second")))); });
  Must(held.Commit());
  waiting.join();

  EXPECT_THAT(StatementsOf(second.Read()),
              testing::UnorderedElementsAre(WithObject(Ex("first")), WithObject(Ex("second"))));
  EXPECT_ERROR(first.Insert(WithObject(Ex("stale")), {.if_head = "1"}), kAborted, "commit 2");
  ExpectSound(first);
}

TEST_F(SharingTest, ARemovedFileIsNotMadeAnewByItsWriter) {
  MakeSmallFile();
  Store store = Open();
  std::filesystem::remove(path());
  EXPECT_ERROR(store.Insert(WithObject(Ex("o"))), kNotFound, "no store");
  EXPECT_OK(Portrait(store));
}

TEST_F(SharingTest, ProcessesWriteVacuumAndReadAtOnce) {
  constexpr uint64_t kWriters = 4;
  constexpr uint64_t kCommits = 30;
  if (const std::optional<std::string> argument = ChildProcess::Argument()) {
    Store store = Must(Store::Open(argument->substr(1), FileOptions()));
    for (uint64_t i = 0; i < kCommits; ++i) {
      Must(store.Insert(WithObject(Ex(argument->substr(0, 1) + "-", i))));
      if (i % 10 == 5) Must(store.Vacuum());
    }
    ChildProcess::Send(1);
    ChildProcess::WaitToBeKilled();
  }
  std::list<ChildProcess> writers;
  for (uint64_t i = 0; i < kWriters; ++i) writers.emplace_back(std::to_string(i) + path().native());
  Store store = Open();
  std::jthread reader([&](const std::stop_token& stop) {
    for (uint64_t seen = 0; !stop.stop_requested();) {
      ASSERT_OK(store.Refresh());
      const Snapshot snapshot = store.Read();
      ASSERT_GE(snapshot.commit(), std::exchange(seen, snapshot.commit()));
      ASSERT_EQ(StatementsOf(snapshot).size(), snapshot.commit());
    }
  });
  for (uint64_t i = 0; i < kCommits; ++i) EXPECT_OK(store.Insert(WithObject(Ex("own", i))));
  for (const ChildProcess& writer : writers) EXPECT_EQ(writer.Receive(), 1);
  ASSERT_OK(store.Refresh());
  EXPECT_EQ(StatementsOf(store.Read()).size(), (kWriters + 1) * kCommits);
  EXPECT_THAT(Listing(), testing::ElementsAre("data.tercet"));
  ExpectSound(store);
}

// The child stops at the step whose number it is given.
std::atomic<int> steps_before_crash = 0;
constexpr uint64_t kStopped = 1;
constexpr uint64_t kFinished = 2;

class CrashTest : public FileFixture {
 protected:
  // Kills a child at each step of `work` in turn. The file is then as it was or `is_done`, which it
  // must be from some step on.
  void CrashAtEachStep(const std::function<void(Store&)>& work,
                       const std::function<bool(const Store&)>& is_done) {
    if (const std::optional<std::string> argument = ChildProcess::Argument()) {
      Store store = Must(Store::Open(argument->substr(1), FileOptions()));
      steps_before_crash = argument->front() - '0';
      base::step_hook = [](std::string_view /*step*/) {
        if (steps_before_crash-- > 0) return;
        ChildProcess::Send(kStopped);
        ChildProcess::WaitToBeKilled();
      };
      work(store);
      ChildProcess::Send(kFinished);
      ChildProcess::WaitToBeKilled();
    }
    MakeSmallFile();
    const std::string bytes = ReadFile(path());
    const std::string before = Must(Portrait(Open()));
    std::vector<bool> done;
    for (std::optional<uint64_t> end = kStopped; end == kStopped;) {
      SCOPED_TRACE(done.size());
      Overwrite(bytes);
      ChildProcess child(std::to_string(done.size()) + path().native());
      end = child.Receive();
      ASSERT_TRUE(end);
      child.Kill();

      const Store reader = Open(OpenMode::kReadOnly);
      done.push_back(is_done(reader));
      EXPECT_TRUE(done.back() || Must(Portrait(reader)) == before);
      ExpectSound(reader);
      Must(Open().Insert(WithObject(Ex("next"))));
      const Store after = Open(OpenMode::kReadOnly);
      EXPECT_EQ(after.Read().commit(), reader.Read().commit() + 1);
      EXPECT_EQ(Must(after.Info()).disk_bytes, FileBytes());
      EXPECT_THAT(Listing(), testing::ElementsAre("data.tercet"));
      ExpectSound(after);
    }
    EXPECT_THAT(done, testing::ElementsAre(false, false, true, true));
  }
};

TEST_F(CrashTest, DuringACommit) {
  CrashAtEachStep([](Store& store) { Must(store.Insert(StatementGroup(1, 50))); },
                  [](const Store& store) { return StatementsOf(store.Read()).size() == 54; });
}

TEST_F(CrashTest, DuringAVacuum) {
  CrashAtEachStep([](Store& store) { Must(store.Vacuum({.keep = 1})); },
                  [](const Store& store) {
                    return Must(store.Info()).garbage_bytes == 0 &&
                           StatementsOf(store.Read()).size() == 4 && Must(store.Refs()).size() == 3;
                  });
}

TEST_F(CrashTest, DuringALoadThatWritesANewBase) {
  CrashAtEachStep(
      [](Store& store) {
        std::string text;
        for (int i = 0; i < 10'000; ++i) text += fmt::format(":s :p {} . ", i);
        Must(store.Load(TriG(text)));
      },
      [](const Store& store) { return Must(store.Read().Count({})) == 10'004; });
}

}  // namespace
}  // namespace tercet::test
