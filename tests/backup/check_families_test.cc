// Check finds each kind of damage in each column family.
#include "backup/fixture.h"
#include "dense/format.h"
#include "transaction/records.h"

namespace tercet::test {
namespace {

using kv::Family;

// A key, with its new value or none.
using Planted = std::vector<std::pair<std::string, std::optional<std::string>>>;

struct Harm {
  std::string_view name;
  Planted (*plant)(const std::string& key, const std::string& value);
};

std::string WithLastByteChanged(std::string bytes) {
  if (bytes.empty()) return "x";
  bytes.back() ^= 0x40;
  return bytes;
}

using Text = const std::string&;
constexpr Harm kHarms[] = {
    {"missing key", [](Text key, Text) -> Planted { return {{key, {}}}; }},
    {"extra key",
     [](Text key, Text value) -> Planted { return {{WithLastByteChanged(key), value}}; }},
    {"changed key",
     [](Text key, Text value) -> Planted {
       return {{key, {}}, {WithLastByteChanged(key), value}};
     }},
    {"short key",
     [](Text key, Text value) -> Planted { return {{key.substr(0, key.size() - 1), value}}; }},
    {"long key", [](Text key, Text value) -> Planted { return {{key + '\0', value}}; }},
    {"empty key", [](Text, Text value) -> Planted { return {{"", value}}; }},
    {"key past all",
     [](Text key, Text value) -> Planted { return {{'\xFF' + key.substr(1), value}}; }},
    {"long value", [](Text key, Text value) -> Planted { return {{key, value + '\1'}}; }},
    {"short value",
     [](Text key, Text value) -> Planted {
       return {{key, value.empty() ? "x" : value.substr(0, value.size() - 1)}};
     }},
    {"empty value",
     [](Text key, Text value) -> Planted { return {{key, value.empty() ? "xx" : ""}}; }},
    {"wrong value",
     [](Text key, Text value) -> Planted {
       return {{key, std::string(value.size() + 1, '\x7F')}};
     }},
};

class CheckFamiliesTest : public BackupFixture {
 protected:
  // Every family gets entries.
  void SetUp() override { Must(OpenWithHistory().Reason({.settings = {InferenceProfile::kRdfs}})); }

  static std::map<std::string, std::string> Entries(const kv::Database& database, Family family) {
    std::map<std::string, std::string> entries;
    const auto snapshot = Must(database.TakeSnapshot());
    kv::Iterator iterator = snapshot->NewIterator(family);
    for (iterator.SeekAll(); iterator.Next();) entries.emplace(iterator.key(), iterator.value());
    return entries;
  }

  static void PlantHead(const kv::Database& database, void (*change)(transaction::Head&)) {
    transaction::Head head =
        Must(transaction::DecodeHead(Entries(database, Family::kMeta).at("head")));
    change(head);
    PlantEntry(database, Family::kMeta, "head", transaction::EncodeRecord(head));
  }

  // What `tercet check` would report.
  std::vector<std::string> Findings() const {
    const absl::StatusOr<Store> store =
        Store::Open(At("store"), SmallestBudget(OpenMode::kReadOnly));
    if (absl::IsDataLoss(store.status())) return {store.status().ToString()};
    return Must(Must(store).Check()).problems;
  }

  void ExpectFound(const kv::Database& database, Family family, const Planted& planted) const {
    const std::map<std::string, std::string> before = Entries(database, family);
    for (const auto& [key, value] : planted) PlantEntry(database, family, key, value);
    EXPECT_THAT(Findings(), testing::Not(testing::IsEmpty()));
    for (const auto& [key, value] : planted) {
      PlantEntry(database, family, key,
                 before.contains(key) ? std::optional(before.at(key)) : std::nullopt);
    }
  }
};

TEST_F(CheckFamiliesTest, FindsEachHarmInEachFamily) {
  const auto database = OpenDatabaseOf(At("store"));
  for (size_t i = 0; i < kv::kFamilyNames.size(); ++i) {
    const auto family = static_cast<Family>(i);
    const std::map<std::string, std::string> entries = Entries(*database, family);
    ASSERT_FALSE(entries.empty()) << "SetUp must put entries into " << kv::kFamilyNames[i];
    ASSERT_THAT(Findings(), testing::IsEmpty());
    // Only these two families have entries of several kinds.
    std::map<std::string, std::string> chosen = {*entries.begin()};
    if (family == Family::kLog || family == Family::kMeta) chosen.insert(*entries.rbegin());
    for (const auto& [key, value] : chosen) {
      for (const Harm& harm : kHarms) {
        SCOPED_TRACE(fmt::format("{} in {} at {}", harm.name, kv::kFamilyNames[i],
                                 testing::PrintToString(key)));
        ExpectFound(*database, family, harm.plant(key, value));
      }
    }
  }
}

TEST_F(CheckFamiliesTest, FindsMalformedRecords) {
  const auto database = OpenDatabaseOf(At("store"));
  for (const char* key : {"cleanup", "forgotten", "prefixes", "ref:side", "sequence"}) {
    SCOPED_TRACE(key);
    ExpectFound(*database, Family::kMeta, {{key, "\x7F\x7F\x7F"}});
  }
  ExpectFound(*database, Family::kMeta,
              {{"ref:v1", Entries(*database, Family::kMeta).at("ref:v1") + '\0'}});
}

TEST_F(CheckFamiliesTest, FindsWrongNumbersInTheHead) {
  using Head = transaction::Head;
  const auto database = OpenDatabaseOf(At("store"));
  const std::string sound = Entries(*database, Family::kMeta).at("head");
  int place = 0;
  for (void (*change)(Head&) : std::initializer_list<void (*)(Head&)>{
           [](Head& head) { --head.history.main; }, [](Head& head) { --head.history.last; },
           [](Head& head) { ++head.history.last; }, [](Head& head) { --head.time_us; },
           [](Head& head) { ++head.counts.triples; }, [](Head& head) { ++head.counts.quads; },
           [](Head& head) { ++head.counts.graphs; }, [](Head& head) { ++head.inference.counts[0]; },
           [](Head& head) { head.inference.counts[0] = 0; }, [](Head& head) { ++head.terms; },
           [](Head& head) { head.sequence_limit = 2; },
           [](Head& head) { head.sequence_limit = uint64_t{1} << 59; },
           [](Head& head) { ++head.dense.identity; }, [](Head& head) { head.dense.changes = 0; }}) {
    SCOPED_TRACE(place++);
    PlantHead(*database, change);
    EXPECT_THAT(Findings(), testing::Not(testing::IsEmpty()));
    PlantEntry(*database, Family::kMeta, "head", sound);
  }
}

TEST_F(CheckFamiliesTest, FindsADerivedTripleWhoseTermsDoNotExist) {
  const auto database = OpenDatabaseOf(At("store"));
  std::string key;
  for (int i = 0; i < 3; ++i) key += std::string("\x10\0\0\0\0\0\x7F\x7F", 8);
  for (const Family family : {Family::kDerived, Family::kDerivedPos, Family::kDerivedOsp}) {
    PlantEntry(*database, family, key, "");
  }
  PlantHead(*database, [](transaction::Head& head) { ++head.inference.counts[0]; });
  EXPECT_THAT(Findings(), testing::ElementsAre(testing::HasSubstr("a term that is unknown")));
}

TEST_F(CheckFamiliesTest, FindsAnInferenceThatIsMissingFromEveryOrder) {
  const auto database = OpenDatabaseOf(At("store"));
  std::string key = Entries(*database, Family::kDerived).begin()->first;
  for (const Family family : {Family::kDerived, Family::kDerivedPos, Family::kDerivedOsp}) {
    PlantEntry(*database, family, key, std::nullopt);
    key = key.substr(8) + key.substr(0, 8);
  }
  PlantHead(*database, [](transaction::Head& head) { --head.inference.counts[0]; });
  EXPECT_THAT(Findings(), testing::ElementsAre(testing::HasSubstr("run tercet reason again")));
}

TEST_F(CheckFamiliesTest, FindsAFlippedByteInEachFamilysTablesAndInTheDenseFile) {
  const auto expect_found = [&](const fs::path& file, size_t offset) {
    FlipByteAt(file, offset);
    EXPECT_THAT(Findings(), testing::Not(testing::IsEmpty())) << file << " at " << offset;
    FlipByteAt(file, offset);
  };
  Must(OpenDatabaseOf(At("store"))->Compact(1, {}));
  std::set<std::string_view> flipped;
  for (const fs::path& file : DatabaseFiles(At("store"), ".sst")) {
    // The property's name shares its start with the one before, and its value follows it.
    const std::string bytes = ReadFile(file);
    const size_t at = bytes.rfind("column.family.id");
    const size_t name = bytes.find("name", at);
    for (const std::string_view family : kv::kFamilyNames) {
      if (bytes.at(name - 1) == static_cast<char>(family.size()) &&
          bytes.compare(name + 4, family.size(), family) == 0) {
        flipped.insert(family);
      }
    }
    for (const size_t offset : {size_t{5}, at}) expect_found(file, offset);
  }
  EXPECT_THAT(flipped, testing::UnorderedElementsAreArray(kv::kFamilyNames));

  const fs::path file = *fs::directory_iterator(At("store/dense"));
  const dense::Header header = Must(dense::DecodeHeader(ReadFile(file), ""));
  for (const size_t offset :
       {size_t{20}, dense::kFirstRegionOffset + 4, header.directory_offset + 4}) {
    expect_found(file, offset);
  }
  EXPECT_THAT(Findings(), testing::IsEmpty());
}

}  // namespace
}  // namespace tercet::test
