// What the tests of backups share.
#pragma once

#include <fstream>
#include <functional>
#include <map>
#include <sstream>

#include "base/file.h"
#include "base/step.h"
#include "kv/database.h"
#include "store/fixture.h"

namespace tercet::test {

namespace fs = std::filesystem;

inline void FlipByteAt(const fs::path& file, size_t offset) {
  std::string bytes = ReadFile(file);
  bytes.at(offset) ^= 0x10;
  std::ofstream(file, std::ios::binary) << bytes;
}

// All that is below `folder`, with the content of each file.
inline std::map<fs::path, std::string> TreeOf(const fs::path& folder) {
  std::map<fs::path, std::string> tree;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    tree[entry.path().lexically_relative(folder)] = entry.is_directory() ? "" : ReadFile(entry);
  }
  return tree;
}

// All that a user can read of a store.
inline std::string Everything(const Store& store) {
  std::ostringstream text;
  for (const auto& [name, iri] : store.Read().prefixes()) text << name << ": " << iri << '\n';
  for (const Ref& ref : Must(store.Refs())) {
    text << ref.name << " at " << ref.commit << '\n';
    for (const Commit& commit : Must(store.Log({.from = {.at = ref.name}}))) {
      text << commit.hash << ' ' << commit.message << '\n';
      const Snapshot version = Must(store.Read({.at = std::to_string(commit.number)}));
      for (const Statement& statement : StatementsOf(version)) text << statement << '\n';
    }
  }
  return text.str();
}

// Commits on two branches, a tag, a dense file, and a commit after that file.
inline void MakeHistory(Store& store) {
  Must(store.Load(TriG(":a :b :c, 'text' . :g { :a :b :c, 1 }")));
  Must(store.Insert(StatementGroup(1, 40), {.message = "more"}));
  Must(store.CreateTag("v1"));
  Must(store.CreateBranch("side"));
  Must(store.Insert(WithObject(Ex("aside")), {.branch = "side"}));
  Must(store.Compact());
  Must(store.Erase(StatementGroup(1, 5)));
}

// While it lives, `action` is called at each step that this thread takes outside that action.
class AtEachStep {
 public:
  explicit AtEachStep(std::function<void(std::string_view)> action) {
    Action() = std::move(action);
    base::step_hook = [](std::string_view step) {
      if (auto running = std::exchange(Action(), nullptr)) {
        running(step);
        Action() = std::move(running);
      }
    };
  }
  AtEachStep(const AtEachStep&) = delete;
  AtEachStep& operator=(const AtEachStep&) = delete;
  ~AtEachStep() {
    base::step_hook = nullptr;
    Action() = nullptr;
  }

 private:
  static std::function<void(std::string_view)>& Action() {
    thread_local std::function<void(std::string_view)> action;
    return action;
  }
};

// The database of a closed store.
inline std::unique_ptr<kv::Database> OpenDatabaseOf(const fs::path& store) {
  return Must(kv::Database::Open(store / "db", kv::Access::kWrite, *SmallestBudget().config,
                                 std::make_shared<base::Scratch>(64 * base::kMiB, store)));
}

// Without a value, deletes the key.
inline void PlantEntry(const kv::Database& database, kv::Family family, std::string_view key,
                       const std::optional<std::string>& value) {
  const auto changes = database.NewChangeSet(kv::ChangeSet::Size::kSmall);
  const auto writer = changes->NewWriter(family);
  ASSERT_OK(value ? writer->Put(key, *value) : writer->Delete(key));
  ASSERT_OK(writer->Finish());
  ASSERT_OK(changes->Apply(/*sync=*/false));
}

class BackupFixture : public testing::Test {
 protected:
  fs::path At(std::string_view name) const { return dir_.path() / name; }
  fs::path backups() const { return At("backups"); }
  Store Open(std::string_view name, OpenMode mode = OpenMode::kCreateIfMissing) const {
    return Must(Store::Open(At(name), SmallestBudget(mode)));
  }
  Store OpenWithHistory(std::string_view name = "store") const {
    Store store = Open(name);
    MakeHistory(store);
    return store;
  }

  // The store in a backup, which must be sound.
  Store Restored(const fs::path& folder, std::optional<uint64_t> number = {}) {
    const std::string name = fmt::format("restored-{}", ++restores_);
    Must(Restore(folder, At(name), {.number = number, .config = SmallestBudget().config}));
    Store store = Open(name, OpenMode::kReadOnly);
    ExpectSound(store);
    return store;
  }

  // Those of the backups in `folder` that are damaged, or else sound.
  static std::vector<uint64_t> Verified(const fs::path& folder, bool damaged = false) {
    std::vector<uint64_t> numbers;
    for (const BackupInfo& backup : Must(VerifyBackups(folder))) {
      if (backup.damage.empty() != damaged) numbers.push_back(backup.number);
    }
    return numbers;
  }

 private:
  TempDir dir_;
  uint64_t restores_ = 0;
};

}  // namespace tercet::test
