#include "store/fixture.h"

#include <algorithm>

namespace tercet::test {

std::vector<Statement> StatementGroup(uint64_t group, size_t size) {
  const Term predicate = Ex("group", group);
  std::vector<Statement> statements(size);
  for (size_t i = 0; i < size; ++i) {
    statements[i] = {Ex("s", i / 3), predicate, Term::Literal(fmt::format("{} {}", group, i)),
                     i % 4 == 3 ? Ex("g") : Term()};
  }
  return statements;
}

OpenOptions SmallestBudget(OpenMode mode) {
  return {.mode = mode, .config = Must(Config::ForBudget(uint64_t{64} << 20))};
}

OpenOptions FourWorkers() {
  Config config = Must(Config::ForBudget(uint64_t{256} << 20));
  config.threads = 4;
  return {.config = config};
}

StatementSet StatementsOf(const Snapshot& snapshot, const Pattern& pattern) {
  const std::vector<Statement> list = Must(snapshot.Collect(pattern));
  StatementSet statements(list.begin(), list.end());
  EXPECT_EQ(statements.size(), list.size()) << "a statement came twice";
  return statements;
}

void ExpectSound(const Store& store) {
  EXPECT_THAT(Must(store.Check()).problems, testing::IsEmpty());
}

std::vector<std::filesystem::path> DatabaseFiles(const std::filesystem::path& store,
                                                 std::string_view extension) {
  std::vector<std::pair<uint64_t, std::filesystem::path>> sized;
  for (const auto& entry : std::filesystem::directory_iterator(store / "db")) {
    std::error_code compacted_away;
    const uint64_t size = entry.file_size(compacted_away);
    if (!compacted_away && entry.path().extension() == extension) sized.emplace_back(size, entry);
  }
  std::ranges::sort(sized, std::greater());
  std::vector<std::filesystem::path> files(sized.size());
  for (size_t i = 0; i < files.size(); ++i) files[i] = sized[i].second;
  return files;
}

}  // namespace tercet::test
