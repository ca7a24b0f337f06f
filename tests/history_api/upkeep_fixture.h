// What the tests of compaction and recovery share.
#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <functional>
#include <mutex>
#include <thread>

#include "base/step.h"
#include "store/fixture.h"

namespace tercet::test {

// While it lives, calls `action` at each base::Step of that name, but not from within itself.
class AtStep {
 public:
  AtStep(std::string step, std::function<void()> action)
      : step_(std::move(step)), action_(std::move(action)) {
    Current() = this;
    base::step_hook = [](std::string_view reached) {
      AtStep& self = *Current();
      if (reached != self.step_ || self.acting_.exchange(true)) return;
      self.action_();
      ++self.count_;
      self.acting_ = false;
    };
  }
  AtStep(const AtStep&) = delete;
  AtStep& operator=(const AtStep&) = delete;
  ~AtStep() { base::step_hook = nullptr; }

  // The calls that have ended.
  int count() const { return count_; }

 private:
  static std::atomic<AtStep*>& Current() {
    static std::atomic<AtStep*> current = nullptr;
    return current;
  }

  const std::string step_;
  const std::function<void()> action_;
  std::atomic<bool> acting_ = false;
  std::atomic<int> count_ = 0;
};

inline bool Eventually(const std::function<bool()>& holds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

// Each has two terms that no other has. Every fourth is in the one named graph.
inline std::vector<Statement> Facts(uint64_t first, uint64_t count) {
  std::vector<Statement> facts;
  facts.reserve(count);
  for (uint64_t n = first; n < first + count; ++n) {
    facts.push_back({Ex("s", n), Ex("p"), Ex("o", n), n % 4 == 0 ? Ex("g") : Term()});
  }
  return facts;
}

inline StatementSet FactSet(uint64_t first, uint64_t count) {
  const std::vector<Statement> facts = Facts(first, count);
  return {facts.begin(), facts.end()};
}

// While it lives, temporary folders are in memory, unless TMPDIR says otherwise. A compaction syncs
// and deletes dozens of files, which on a slow disk is nearly all of a test's time.
class FoldersInMemory {
 public:
  FoldersInMemory() : is_set_(std::getenv("TMPDIR") == nullptr && access("/dev/shm", W_OK) == 0) {
    if (is_set_) setenv("TMPDIR", "/dev/shm", 1);
  }
  FoldersInMemory(const FoldersInMemory&) = delete;
  FoldersInMemory& operator=(const FoldersInMemory&) = delete;
  ~FoldersInMemory() {
    if (is_set_) unsetenv("TMPDIR");
  }

 private:
  const bool is_set_;
};

class UpkeepFixture : private FoldersInMemory, public StoreFixture {
 protected:
  // The store's thread may be about to warn.
  void TearDown() override { Close(); }

  OpenOptions Watched(OpenMode mode = OpenMode::kCreateIfMissing) {
    OpenOptions options = SmallestBudget(mode);
    options.on_warning = [this](const absl::Status& warning) {
      const std::lock_guard lock(mutex_);
      warnings_.emplace_back(warning.message());
    };
    return options;
  }
  std::vector<std::string> TakeWarnings() {
    const std::lock_guard lock(mutex_);
    return std::exchange(warnings_, {});
  }

  std::vector<std::filesystem::path> DenseFiles() const {
    std::error_code missing;
    return {std::filesystem::directory_iterator(path() / "dense", missing), {}};
  }

  // Leaves facts 0 to 99 in three commits, of which the second has a dense file. Facts 100 to 199
  // were in the first two.
  void FillAndThin() {
    ASSERT_OK(store().Insert(Facts(0, 150)));
    ASSERT_OK(store().Insert(Facts(150, 50)));
    ASSERT_OK(store().Compact());
    ASSERT_OK(store().Erase(Facts(100, 100)));
  }

 private:
  std::mutex mutex_;
  std::vector<std::string> warnings_;
};

}  // namespace tercet::test
