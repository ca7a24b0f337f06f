// What the tests of a store share.
#pragma once

#include <fmt/core.h>

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "support/testing.h"
#include "tercet/store.h"

namespace tercet::test {

using StatementSet = std::set<Statement>;

inline Term Ex(std::string_view name) { return Term::Iri("http://e/" + std::string(name)); }
inline Term Ex(std::string_view name, uint64_t number) {
  return Term::Iri(fmt::format("http://e/{}{}", name, number));
}
inline Statement WithObject(Term object) { return {Ex("s"), Ex("p"), std::move(object)}; }

// A document in which the prefix ":" stands for the names of Ex.
inline Document TriG(const std::string& text) {
  return Document::Text("PREFIX : <http://e/> " + text, Format::kTriG);
}

// Statements that are all different, and differ from those of any other `group`.
std::vector<Statement> StatementGroup(uint64_t group, size_t size);

// The least budget, under which modest data spills and takes the table-file path.
OpenOptions SmallestBudget(OpenMode mode = OpenMode::kCreateIfMissing);
// A budget that leaves a load room for four workers.
OpenOptions FourWorkers();

StatementSet StatementsOf(const Snapshot& snapshot, const Pattern& pattern = {});
void ExpectSound(const Store& store);
// The files of the database that have an extension such as ".sst", the largest first.
std::vector<std::filesystem::path> DatabaseFiles(const std::filesystem::path& store,
                                                 std::string_view extension);

class StoreFixture : public testing::Test {
 protected:
  std::filesystem::path path() const { return dir_.path() / "store"; }
  // Opens the store with the smallest budget, unless it is open.
  Store& store() {
    if (!store_) Reopen();
    return *store_;
  }
  void Close() { store_.reset(); }
  void Reopen(const OpenOptions& options = SmallestBudget()) {
    Close();
    store_ = Must(Store::Open(path(), options));
  }
  StoreInfo Info() { return Must(store().Info()); }
  StatementSet Stored() { return StatementsOf(store().Read()); }

 private:
  TempDir dir_;
  std::optional<Store> store_;
};

}  // namespace tercet::test
