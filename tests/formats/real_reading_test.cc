#include <set>

#include "support/read_statements.h"
#include "support/real_files.h"
#include "support/testing.h"

namespace tercet::test {
namespace {

absl::StatusOr<size_t> CountDistinctStatements(const Document& document) {
  const absl::StatusOr<std::vector<Statement>> statements = ReadStatements(document);
  if (!statements.ok()) return statements.status();
  return std::set(statements->begin(), statements->end()).size();
}

TEST(RealReadingTest, EachFileHasItsListedCount) {
  const std::vector<RealFile> files = RealFiles();
  if (files.empty()) GTEST_SKIP() << "the real files are not in the shared folder";
  for (const RealFile& file : files) {
    SCOPED_TRACE(file.path);
    ASSERT_OK_AND_ASSIGN(const size_t count, CountDistinctStatements(file.ToDocument()));
    EXPECT_EQ(count, file.statements);
  }
}

TEST(RealReadingTest, AcceptsOddLanguageTagsAndByteOrderMarks) {
  const std::optional<std::filesystem::path> folder = SharedPath("real/imperfect");
  if (!folder) GTEST_SKIP() << "the real files are not in the shared folder";
  for (const auto& [name, expected] : {std::pair("ics-chart-bad-langtag.ttl.gz", 12998U),
                                       std::pair("om-ucum-bom.ttl.gz", 1721U)}) {
    ASSERT_OK_AND_ASSIGN(const auto statements, ReadStatements(Document::File(*folder / name)));
    EXPECT_EQ(statements.size(), expected) << name;
  }
}

}  // namespace
}  // namespace tercet::test
