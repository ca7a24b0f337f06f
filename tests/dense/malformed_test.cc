// Files whose checksums are right, but whose offsets, counts and shapes are not.
#include "base/hash.h"
#include "dense/sample_file.h"
#include "dense/term_block.h"

namespace tercet::dense {
namespace {

using test::Must;

// The bytes of a sound file, to be changed and then given fitting checksums.
class MalformedFileTest : public testing::Test {
 protected:
  static constexpr size_t kHeaderFieldsAt = 16;

  void Make(size_t entries, uint32_t terms, size_t most_keys_per_part) {
    content = test::RandomDenseContent(random, entries, terms);
    const base::File file = test::WriteDenseContent(content, most_keys_per_part);
    sound = Must(File::Open(file));
    bytes = sound_bytes_ = test::BytesOf(file);
  }

  uint64_t Word(uint64_t at) const { return base::LoadUnaligned<uint64_t>(&bytes[at]); }
  void SetWord(uint64_t at, uint64_t value) { base::StoreUnaligned(value, &bytes[at]); }
  Region Blocks(Table table) const { return test::RegionOf(*sound, table, Region::Part::kBlocks); }
  Region Index(Table table) const { return test::RegionOf(*sound, table, Region::Part::kIndex); }
  // Where the directory lists a region.
  uint64_t Listing(const Region& region) const {
    const auto found = std::ranges::find(sound->regions(), region.offset, &Region::offset);
    return sound->header().directory_offset + ((found - sound->regions().begin()) * sizeof(Region));
  }

  // Opens and reads the changed file, and undoes the change. Returns the first error.
  absl::Status SealAndRead() {
    for (const Region& region : sound->regions()) {
      if (region.part == Region::Part::kIndex) SealTable(region.table);
    }
    SealAt(Blocks(Table::kCatalog).offset, Blocks(Table::kCatalog).bytes - kSealBytes);
    SealAt(sound->header().directory_offset, sound->regions().size() * sizeof(Region));
    bytes.replace(0, kPageBytes,
                  EncodeHeader(base::LoadUnaligned<Header>(&bytes[kHeaderFieldsAt])));
    EXPECT_OK(file_.WriteAt(0, std::exchange(bytes, sound_bytes_)));

    const auto opened = File::Open(file_);
    if (!opened.ok()) return opened.status();
    absl::Status status;
    for (const test::DenseAnswer& answer : test::AskEverything(**opened, content)) {
      status.Update(answer.status);
    }
    status.Update((*opened)->Verify());
    return status;
  }

  // Changes a few bytes or words, to values that are likely to be just out of range.
  void ChangeAtRandom() {
    Region region = sound->regions()[random() % sound->regions().size()];
    const Header& header = sound->header();
    if (random() % 4 == 0) region = Blocks(Table::kTerms);
    if (random() % 8 == 0)
      region = {.offset = header.directory_offset, .bytes = header.regions * sizeof(Region)};
    if (random() % 30 == 0) region = {.offset = kHeaderFieldsAt, .bytes = sizeof(Header)};
    for (size_t changes = 1 + (random() % 3); changes > 0; --changes) {
      const uint64_t reach =
          random() % 3 == 0 ? std::min<uint64_t>(region.bytes, 64) : region.bytes;
      const uint64_t at = region.offset + (random() % reach);
      const uint64_t word = at / 8 * 8;
      const std::array<uint64_t, 10> values = {0,
                                               ~uint64_t{0},
                                               uint64_t{1} << (random() % 64),
                                               Word(word) + 1,
                                               Word(word) - 1,
                                               Word(word) + 8,
                                               bytes.size(),
                                               region.bytes,
                                               random() % 70,
                                               random()};
      const uint64_t value = values[random() % values.size()];
      if (random() % 2 == 0) {
        SetWord(word, value);
      } else {
        bytes[at] = static_cast<char>(value);
      }
    }
  }

  void ExpectRandomChangesAreSurvived(int rounds) {
    ASSERT_OK(SealAndRead());
    int refused = 0;
    for (int round = 0; round < rounds; ++round) {
      ChangeAtRandom();
      const absl::Status status = SealAndRead();
      ASSERT_TRUE(status.ok() || absl::IsDataLoss(status)) << round << ": " << status;
      refused += status.ok() ? 0 : 1;
    }
    // Many changes only give other keys or terms, which shows that the checksums do fit.
    EXPECT_GT(refused, rounds / 10);
    EXPECT_LT(refused, rounds * 9 / 10);
  }

  std::mt19937 random{1};
  test::DenseContent content;
  std::shared_ptr<const File> sound;
  std::string bytes;

 private:
  void SealAt(uint64_t offset, uint64_t size) {
    SetWord(offset + size, base::Hash({&bytes[offset], size}, sound->header().identity + offset));
  }

  void SealTable(Table table) {
    const size_t width = table == Table::kTerms ? 0
                         : table == Table::kLookup
                             ? 2
                             : source::LayoutOf(static_cast<IndexOrder>(table)).width;
    const uint64_t blocks_at = Blocks(table).offset;
    const Region index = Index(table);
    const IndexLayout layout(index.count, width);
    for (const IndexLayout::Level& level : layout.levels()) {
      const size_t entry_bytes = level.entry_words * 8;
      for (uint64_t first = 0; first < level.entries; first += kEntriesPerNode) {
        const uint64_t node =
            index.offset + level.offset + (first / kEntriesPerNode * level.node_words * 8);
        const uint64_t entries = std::min<uint64_t>(kEntriesPerNode, level.entries - first);
        for (uint64_t i = 0; level.offset == 0 && i < entries; ++i) {
          const uint64_t fields = node + (i * entry_bytes) + (width * 8);
          const uint64_t begin = std::min(blocks_at + Word(fields), bytes.size());
          const uint64_t size = Word(fields + entry_bytes) - Word(fields);
          SetWord(fields + (IndexLayout::kChecksum * size_t{8}),
                  base::Hash(std::string_view(bytes).substr(begin, size)));
        }
        SealAt(node, (entries + 1) * entry_bytes);
      }
    }
  }

  std::string sound_bytes_;
  const base::File file_ = test::FileWith("");
};

TEST_F(MalformedFileTest, EachBrokenRuleIsAnError) {
  Make(24, 8, 1 << 30);
  const Table spo = TableOf(IndexOrder::kSpo);
  const uint64_t keys = Blocks(spo).offset;
  // The fields of the entry that ends the only block.
  const uint64_t end = Index(spo).offset + (9 * sizeof(uint64_t));
  const uint64_t terms = Blocks(Table::kTerms).offset;
  const uint64_t offsets = terms + TermBlock::kHeaderBytes;
  // The first block has five terms, of which the second shares the start of the first.
  const uint64_t second = offsets + 6 + bytes[offsets + 1];
  const uint64_t header = kHeaderFieldsAt;
  constexpr uint64_t kHuge = ~uint64_t{0} - 7;
  struct Case {
    std::string_view name;
    uint64_t at;
    uint64_t value;
    size_t bytes = 8;
  };
  const Case cases[] = {
      {"directory past the end", header + offsetof(Header, directory_offset), kHuge},
      {"too many regions", header + offsetof(Header, regions), uint64_t{1} << 59},
      {"no bytes", header + offsetof(Header, base_bytes), 0},
      {"no room to overrun", header + offsetof(Header, base_bytes),
       sound->header().directory_offset + kPageBytes - 1},
      {"region past the end", Listing(Blocks(spo)) + offsetof(Region, offset), kHuge},
      {"region that wraps round", Listing(Blocks(spo)) + offsetof(Region, bytes), kHuge},
      {"rows unlike the catalog's", Listing(Blocks(spo)) + offsetof(Region, count), 1},
      {"index unaligned", Listing(Index(spo)) + offsetof(Region, offset), Index(spo).offset + 1},
      {"index of too many blocks", Listing(Index(spo)) + offsetof(Region, count), kHuge},
      {"index of no blocks", Listing(Index(spo)) + offsetof(Region, count), 0},
      {"index missing", Listing(Index(spo)), 99, 4},
      {"catalog missing", Listing(Blocks(Table::kCatalog)), 99, 4},
      {"catalog with a short hash", Blocks(Table::kCatalog).offset + 11, 3, 1},
      {"block past its region", end, Blocks(spo).bytes + 1},
      {"block cut short", end, Blocks(spo).bytes - 1},
      {"block of no rows", end + 8, 0},
      {"block of too many rows", end + 8, 257},
      {"codes of 57 bits", keys, 57, 2},
      {"more bases than bytes", keys + 1, 255, 1},
      {"more terms than rows", terms + 8, 1},
      {"offsets of no bytes", offsets - 1, 0, 1},
      {"offsets of nine bytes", offsets - 1, 9, 1},
      {"term of no bytes", offsets + 1, 0, 1},
      {"term past its block", offsets + 5, 255, 1},
      {"sharing more than there is", second, 200, 1},
      {"sharing with itself", second + 1, 1, 1},
  };
  ASSERT_OK(SealAndRead());
  for (const Case& c : cases) {
    std::memcpy(&bytes[c.at], &c.value, c.bytes);
    EXPECT_ERROR(SealAndRead(), kDataLoss, "is damaged near byte") << c.name;
  }
}

TEST_F(MalformedFileTest, RandomChangesToASmallFileNeverCrash) {
  Make(24, 8, 1 << 30);
  ExpectRandomChangesAreSurvived(4000);
}

TEST_F(MalformedFileTest, NorDoThoseToAFileOfManyBlocksAndNodes) {
  Make(3000, 700, 40);
  ExpectRandomChangesAreSurvived(400);
}

}  // namespace
}  // namespace tercet::dense
