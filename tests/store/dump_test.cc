#include <fmt/core.h>

#include "support/isomorphism.h"
#include "support/real_files.h"
#include "support/testing.h"
#include "tercet/store.h"

namespace tercet::test {
namespace {

class DumpTest : public testing::Test {
 protected:
  // A new store's snapshot, after loading `document`. It preserves text, since the listed counts of
  // the real files tell apart statements that NFC would make one.
  absl::StatusOr<Snapshot> LoadNew(const Document& document) {
    absl::StatusOr<Store> store =
        Store::Open(dir_.path() / std::to_string(++stores_), {.unicode = Unicode::kPreserve});
    if (!store.ok()) return store.status();
    const absl::StatusOr<LoadReport> report =
        store->Load(document, {.write = {.max_term_bytes = 1 << 20}});
    if (!report.ok()) return report.status();
    return store->Read();
  }

  absl::StatusOr<Snapshot> LoadTriG(const std::string& text) {
    return LoadNew(Document::Text("PREFIX : <http://e/> " + text, Format::kTriG));
  }

  void ExpectSurvives(const Snapshot& snapshot, FileType type) {
    SCOPED_TRACE(FormatName(type.format));
    std::string text;
    ASSERT_OK(snapshot.Dump({type}, WriteTo(text)));
    ASSERT_OK_AND_ASSIGN(const Snapshot again, LoadNew(Document::Text(text, type.format)));
    ASSERT_OK_AND_ASSIGN(const std::vector<Statement> expected, snapshot.Collect());
    ASSERT_OK_AND_ASSIGN(const std::vector<Statement> actual, again.Collect());
    EXPECT_TRUE(Isomorphic(actual, expected));
  }

 private:
  TempDir dir_;
  int stores_ = 0;
};

TEST_F(DumpTest, WritesReadableTriG) {
  ASSERT_OK_AND_ASSIGN(const Snapshot snapshot,
                       LoadTriG(":s :p [ :q (1 2) ; a :U ] ; a :T . :g { :s :p [] } :h {}"));
  std::string text;
  ASSERT_OK(snapshot.Dump({{Format::kTriG}}, WriteTo(text)));
  EXPECT_EQ(text, R"(@prefix : <http://e/> .

:s a :T ;
    :p [
        a :U ;
        :q ( 1 2 )
    ] .

:g {
    :s :p [] .
}

:h {
}
)");
}

TEST_F(DumpTest, KeepsBlankNodesThatCannotNest) {
  std::string text = R"(
      :s :p _:twice, _:shared, _:name ; :q _:twice . _:twice :p 1 .
      _:x :p _:y . _:y :p _:x, [ :p 2 ] .
      :g { _:shared :p 3 } _:name { :s :p 4 } :s :deep _:n0 .)";
  for (int i = 0; i < 100; ++i) {
    text += fmt::format(" _:n{0} :p _:n{1} . _:n0 :wide {0} .", i, i + 1);
  }
  ASSERT_OK_AND_ASSIGN(const Snapshot snapshot, LoadTriG(text));
  ExpectSurvives(snapshot, {Format::kTriG, Compression::kGzip});
}

TEST_F(DumpTest, WritesOneGraphAsTriples) {
  ASSERT_OK_AND_ASSIGN(const Snapshot snapshot, LoadTriG(":s :p :a . :g { :s :p :b }"));
  std::string text;
  EXPECT_ERROR(snapshot.Dump({{Format::kTurtle}}, WriteTo(text)), kInvalidArgument, "--graph");
  EXPECT_ERROR(snapshot.Dump({.graph = Term::Iri("http://e/s")}, WriteTo(text)), kNotFound,
               "no graph <http://e/s>");
  EXPECT_EQ(text, "");
  ASSERT_OK(snapshot.Dump({.graph = Term::Iri("http://e/g")}, WriteTo(text)));
  ASSERT_OK(snapshot.Dump({.graph = Term()}, WriteTo(text)));
  EXPECT_EQ(text,
            "<http://e/s> <http://e/p> <http://e/b> .\n<http://e/s> <http://e/p> <http://e/a> .\n");
}

TEST_F(DumpTest, RealFilesLoadWithTheirCountsAndSurviveDumpAndReload) {
  const std::vector<RealFile> files = RealFiles();
  if (files.empty()) GTEST_SKIP() << "the real files are missing";
  for (const RealFile& file : files) {
    SCOPED_TRACE(file.path.filename());
    ASSERT_OK_AND_ASSIGN(const Snapshot snapshot, LoadNew(file.ToDocument()));
    ASSERT_OK_AND_ASSIGN(const uint64_t count, snapshot.Count());
    EXPECT_EQ(count, file.statements);
    ExpectSurvives(snapshot, {Format::kNQuads});
    ExpectSurvives(snapshot, {Format::kTriG});
  }
}

}  // namespace
}  // namespace tercet::test
