// What the tests of .tercet files share.
#pragma once

#include <fstream>

#include "store/fixture.h"

namespace tercet::test {

// Nothing is vacuumed unless the test asks.
inline OpenOptions FileOptions(OpenMode mode = OpenMode::kCreateIfMissing) {
  OpenOptions options = SmallestBudget(mode);
  options.config->vacuum_after_percent = 0;
  options.on_warning = [](const absl::Status& warning) { ADD_FAILURE() << warning; };
  return options;
}

// All that a store shows: its prefixes and refs, and the log and the statements of each.
inline absl::StatusOr<std::string> Portrait(const Store& store) {
  std::string text;
  for (const auto& [name, iri] : store.Read().prefixes())
    text += fmt::format("{}: {}\n", name, iri);
  const auto refs = store.Refs();
  if (!refs.ok()) return refs.status();
  for (const Ref& ref : *refs) {
    const auto log = store.Log({.from = {.at = ref.name}});
    if (!log.ok()) return log.status();
    for (const Commit& commit : *log) {
      text += fmt::format("{} {} {} {}\n", ref.name, commit.number, commit.hash, commit.message);
      const auto snapshot = store.Read({.at = std::to_string(commit.number)});
      if (!snapshot.ok()) return snapshot.status();
      const auto statements = snapshot->Collect({});
      if (!statements.ok()) return statements.status();
      for (const Statement& statement : StatementSet(statements->begin(), statements->end())) {
        const auto same = snapshot->Count({.object = statement.object});
        if (!same.ok()) return same.status();
        text += fmt::format("{} {}\n", statement.ToString(), *same);
      }
    }
  }
  return text;
}

class FileFixture : public testing::Test {
 protected:
  const std::filesystem::path& folder() const { return dir_.path(); }
  std::filesystem::path path() const { return folder() / "data.tercet"; }
  uint64_t FileBytes() const { return std::filesystem::file_size(path()); }
  Store Open(OpenMode mode = OpenMode::kCreateIfMissing) const {
    return Must(Store::Open(path(), FileOptions(mode)));
  }
  void Overwrite(std::string_view bytes) const { dir_.Write("data.tercet", bytes); }
  void FlipBit(uint64_t byte, int bit) const {
    std::fstream file(path(), std::ios::in | std::ios::out | std::ios::binary);
    const int value = file.seekg(static_cast<std::streamoff>(byte)).get();
    file.seekp(static_cast<std::streamoff>(byte)).put(static_cast<char>(value ^ (1 << bit)));
  }
  std::vector<std::string> Listing() const {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(folder())) {
      names.insert(entry.path().filename());
    }
    return {names.begin(), names.end()};
  }

  // A base, a vacuumed history, and later commits on main and on a branch.
  void MakeSmallFile() const {
    Store store = Open();
    Must(store.Load(TriG(":a :p :b, 1, 'one' . :g { :a :p :c }")));
    Must(store.CreateTag("first"));
    Must(store.Erase(Statement{Ex("a"), Ex("p"), Ex("b")}, {.message = "erased"}));
    Must(store.Vacuum());
    Must(store.CreateBranch("side"));
    Must(store.Insert(WithObject(Ex("aside")), {.branch = "side"}));
    Must(store.Insert(WithObject(Ex("last"))));
  }

 private:
  TempDir dir_;
};

}  // namespace tercet::test
