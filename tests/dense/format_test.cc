// The fixed parts of the format, and the example in docs/dense-format.md.
#include "dense/format.h"

#include <sstream>

#include "dense/sample_file.h"
#include "source/inline_id.h"

namespace tercet::dense {
namespace {

using test::Must;

// The bytes of each block of hex on the page. A line's remark follows several spaces.
std::vector<std::string> DocumentedBytes() {
  std::istringstream page(test::ReadFile(TERCET_DOCS_DIR "/dense-format.md"));
  std::vector<std::string> blocks;
  for (std::string line; std::getline(page, line);) {
    if (line != "```hex") continue;
    std::string& block = blocks.emplace_back();
    while (std::getline(page, line) && line != "```") {
      std::istringstream digits(line.substr(0, line.find("  ")));
      for (int byte = 0; digits >> std::hex >> byte;) block += static_cast<char>(byte);
    }
  }
  return blocks;
}

TEST(DenseFormatTest, TheDocumentedExampleIsWhatIsWritten) {
  const TermId ann(IdTag::kIri, 1);
  const TermId bob(IdTag::kIri, 2);
  const TermId age(IdTag::kIri, 3);
  const TermId knows(IdTag::kIri, 4);
  test::DenseContent content = {.terms = {{1, "\1http://e/ann"},
                                          {2, "\1http://e/bob"},
                                          {3, "\1http://e/age"},
                                          {4, "\1http://e/knows"}}};
  content.SetEntries({{ann, age, source::IntegerId(42)}, {ann, knows, bob}, {bob, knows, ann}});
  const base::File written = test::WriteDenseContent(content);
  const std::string bytes = test::BytesOf(written);
  const auto file = Must(File::Open(written));
  const auto region_bytes = [&](Table table, Region::Part part) {
    const Region region = test::RegionOf(*file, table, part);
    return bytes.substr(region.offset,
                        region.bytes - (part == Region::Part::kIndex ? kSealBytes : 0));
  };
  EXPECT_THAT(DocumentedBytes(),
              testing::ElementsAre(region_bytes(TableOf(IndexOrder::kSpo), Region::Part::kBlocks),
                                   region_bytes(TableOf(IndexOrder::kSpo), Region::Part::kIndex),
                                   region_bytes(Table::kTerms, Region::Part::kBlocks)));
}

TEST(DenseFormatTest, ACatalogComesBackWholeOrNotAtAll) {
  const Catalog catalog = {1, {2, 3},   4,         {5, 6}, 7,
                           8, "author", "message", false,  {{"", "e:"}, {"f", "f:"}},
                           9, 10,       11,        12,     300};
  const auto fields = [](const Catalog& c) {
    return std::tuple(c.commit, c.hash, c.time_us, c.parents, c.statements_added,
                      c.statements_removed, c.author, c.message, c.nfc, c.prefixes,
                      c.sequence_limit, c.terms, c.triples, c.quads, c.graphs);
  };
  const std::string bytes = EncodeCatalog(catalog);
  EXPECT_TRUE(fields(DecodeCatalog(bytes + "more").value()) == fields(catalog));
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_FALSE(DecodeCatalog(bytes.substr(0, size))) << size;
  }
}

TEST(DenseFormatTest, ANewFileHasTwoSlotsThatOnlyItsIdentityOpens) {
  const std::string bytes = test::BytesOf(test::WriteDenseContent({}));
  const Header header = Must(DecodeHeader(bytes, "file"));
  EXPECT_EQ(header.base_bytes, bytes.size());
  for (size_t i = 0; i < kSlotOffsets.size(); ++i) {
    const std::string page = bytes.substr(kSlotOffsets[i], kPageBytes);
    const Slot slot = DecodeSlot(page, header.identity).value();
    EXPECT_EQ(slot.generation, i);
    EXPECT_EQ(slot.committed_bytes, bytes.size());
    EXPECT_FALSE(DecodeSlot(page, header.identity + 1));
  }
}

}  // namespace
}  // namespace tercet::dense
