// Changing between the dense file and RocksDB, at any point of a read.
#include "transaction/dense_layer.h"

#include <fcntl.h>

#include "base/status.h"
#include "source/inline_id.h"
#include "support/dense_writing.h"
#include "support/key_model.h"
#include "transaction/draft.h"

namespace tercet::transaction {
namespace {

using test::Must;

// Counts what is read from the keys that it wraps.
class WatchedKeys final : public source::KeySet {
 public:
  explicit WatchedKeys(std::shared_ptr<const KeySet> keys) : keys_(std::move(keys)) {}

  std::unique_ptr<source::Cursor> OpenCursor(IndexOrder order) const override {
    return std::make_unique<WatchedCursor>(keys_->OpenCursor(order), read);
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const source::KeyRange& range) const override {
    return keys_->Count(order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order,
                                    const source::KeyRange& range) const override {
    return keys_->Estimate(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const source::Key> keys,
                        std::vector<bool>& found) const override {
    return keys_->Contains(order, keys, found);
  }

  // The keys that cursors have given, without those that they skipped.
  mutable size_t read = 0;

 private:
  class WatchedCursor final : public source::Cursor {
   public:
    WatchedCursor(std::unique_ptr<Cursor> cursor, size_t& read)
        : cursor_(std::move(cursor)), read_(read) {}
    void Seek(const source::KeyRange& range) override { cursor_->Seek(range); }
    absl::StatusOr<size_t> Next(const source::Columns& columns, size_t capacity) override {
      ASSIGN_OR_RETURN(const size_t count, cursor_->Next(columns, capacity));
      read_ += columns[0] == nullptr ? 0 : count;
      return count;
    }

   private:
    std::unique_ptr<Cursor> cursor_;
    size_t& read_;
  };

  std::shared_ptr<const KeySet> keys_;
};

// The subjects and objects of a range of spo. No two triples here have the same.
struct Scanned {
  std::vector<TermId> subjects;
  std::vector<TermId> objects;

  friend bool operator==(const Scanned&, const Scanned&) = default;
};

absl::StatusOr<Scanned> ScanInBatches(source::Cursor& cursor, const source::KeyRange& range,
                                      size_t batch) {
  Scanned found;
  cursor.Seek(range);
  for (size_t size = 0, count = batch; count == batch;) {
    found.subjects.resize(size + batch);
    found.objects.resize(size + batch);
    ASSIGN_OR_RETURN(count,
                     cursor.Next({&found.subjects[size], nullptr, &found.objects[size]}, batch));
    size += count;
    found.subjects.resize(size);
    found.objects.resize(size);
  }
  return found;
}

// The engine reads RocksDB alone, and each test makes its own layers over the engine's file.
class DenseLayerTest : public testing::Test {
 protected:
  static constexpr IndexOrder kSpo = IndexOrder::kSpo;
  static constexpr int64_t kTriples = 24'000;
  static constexpr uint64_t kTerms = 1000;

  DenseLayerTest() {
    Config config = Must(Config::ForBudget(256 * base::kMiB));
    config.dense = false;
    engine_ = Must(Engine::Open(dir_.path(), {.config = config}));
    Write(kTerms, 0, 2, 0);
    test::WriteDenseFile(*engine_);
    path_ = engine_->dense_folder().PathOf(engine_->Latest()->head.dense);
    sound_bytes_ = test::ReadFile(path_);
  }

  static Term TermAt(uint64_t sequence) { return Term::Iri("e:" + std::to_string(sequence)); }
  static IdStatement Triple(int64_t number) {
    return {TermId(IdTag::kIri, 1 + (number / 50)), TermId(IdTag::kIri, 1),
            source::IntegerId(number)};
  }
  static source::Key KeyAt(int64_t number) { return source::ToKey(kSpo, Triple(number)); }

  // The file has the even triples. These leave fewer and more changes than a read waits for.
  void ChangeFew() { Write(kTerms + 10, 1, 200, 202); }
  void ChangeMany() { Write(kTerms + 10, 1, 6, 14); }

  // Makes the layer anew, with a flipped bit so far through a table's blocks, or with none.
  void Open(std::optional<dense::Table> table = {}, double place = 0.5, bool with_index = true) {
    const std::shared_ptr<const Version> version = engine_->Latest();
    const base::File file = Must(base::File::Open(path_, O_RDWR));
    std::string bytes = sound_bytes_;
    ASSERT_OK(file.WriteAt(0, bytes));
    warnings = 0;
    const auto opened = Must(dense::File::Open(file, [this](const absl::Status&) { ++warnings; }));
    for (const dense::Region& region : opened->regions()) {
      if (region.table != table || region.part != dense::Region::Part::kBlocks) continue;
      bytes[region.offset + static_cast<uint64_t>(place * static_cast<double>(region.bytes))] ^= 1;
    }
    ASSERT_OK(file.WriteAt(0, bytes));
    const auto layer = std::make_shared<DenseLayer>(opened);
    index = std::make_shared<WatchedKeys>(version->source.keys);
    keys = layer->Keys(version->head, version->history, with_index ? index : nullptr);
    terms = layer->Terms(version->head, version->dictionary, /*complete=*/with_index);
  }

  Scanned Expected(const source::KeyRange& range) const {
    return Must(ScanInBatches(*engine_->Latest()->source.keys->OpenCursor(kSpo), range, 4096));
  }

  // Scans with a new layer each time, and expects RocksDB to give a share of the keys in between.
  void ExpectExactScans(std::optional<double> damage, double least_share, double most_share) {
    for (const source::KeyRange& range :
         {source::KeyRange(), source::KeyRange{KeyAt(1001), KeyAt(46'000)}}) {
      const Scanned expected = Expected(range);
      for (const size_t batch : {7, 1024, 4096, 5000}) {
        SCOPED_TRACE(batch);
        Open(damage ? std::optional(dense::TableOf(kSpo)) : std::nullopt, damage.value_or(0));
        const std::unique_ptr<source::Cursor> cursor = keys->OpenCursor(kSpo);
        ASSERT_TRUE(Must(ScanInBatches(*cursor, range, batch)) == expected);
        const double share =
            static_cast<double>(index->read) / static_cast<double>(expected.objects.size());
        EXPECT_GE(share, least_share);
        EXPECT_LE(share, most_share);
        EXPECT_EQ(warnings, damage ? 1 : 0);
        ASSERT_TRUE(Must(ScanInBatches(*cursor, range, 100'000)) == expected) << "the second time";
      }
    }
  }

  std::shared_ptr<WatchedKeys> index;
  std::shared_ptr<const source::KeySet> keys;
  std::shared_ptr<const source::Dictionary> terms;
  int warnings = 0;

 private:
  // Numbers the terms up to `last_term`, adds every `step`th triple from `first`, and removes every
  // `removal_step`th.
  void Write(uint64_t last_term, int64_t first, int64_t step, int64_t removal_step) {
    Draft draft(Must(Turn::Begin(*engine_, {.sync = false})));
    for (uint64_t sequence = 1; sequence <= last_term; ++sequence) {
      const Term term = TermAt(sequence);
      const rdf::TermView view = term;
      TermId id;
      ASSERT_OK(draft.Encode({&view, 1}, {&id, 1}));
    }
    const auto triples = [](int64_t number, int64_t by) {
      std::vector<IdStatement> list;
      for (; by > 0 && number < 2 * kTriples; number += by) list.push_back(Triple(number));
      return list;
    };
    ASSERT_OK(draft.Insert(triples(first, step)));
    ASSERT_OK(draft.Erase(triples(0, removal_step)));
    ASSERT_OK(draft.Commit());
  }

  test::TempDir dir_;
  std::unique_ptr<Engine> engine_;
  std::filesystem::path path_;
  std::string sound_bytes_;
};

TEST_F(DenseLayerTest, AScanFallsBackToRocksDbWhereItMeetsDamage) {
  ExpectExactScans({}, 0, 0);
  ExpectExactScans(0.5, 0.4, 0.8);
  ChangeFew();
  ExpectExactScans({}, 0, 0);
  ExpectExactScans(0.5, 0.4, 0.8);
}

TEST_F(DenseLayerTest, AScanChangesToTheFileOnceLoadingTheCommitsPays) {
  ChangeMany();
  Open();
  const source::KeyRange few = {KeyAt(0), KeyAt(100)};
  const Scanned expected = Expected(few);
  EXPECT_TRUE(Must(ScanInBatches(*keys->OpenCursor(kSpo), few, 1024)) == expected);
  EXPECT_EQ(index->read, expected.objects.size());

  ExpectExactScans({}, 0.01, 0.2);
  // The damage lies among the keys that it has given by then, and among those to come.
  ExpectExactScans(0.02, 1, 1);
  ExpectExactScans(0.8, 0.15, 0.5);
}

TEST_F(DenseLayerTest, CountsAndLookupsFallBackToo) {
  ChangeFew();
  std::vector<source::Key> sought;
  std::vector<bool> expected;
  for (int64_t number = 0; number < 2 * kTriples; number += 41) {
    sought.push_back(KeyAt(number));
    expected.push_back(number % 200 == 1 || (number % 2 == 0 && number % 202 != 0));
  }
  Open(dense::TableOf(kSpo));
  // This makes it load the commits, which a lookup does not wait for.
  ASSERT_OK(keys->Count(kSpo, {sought[0], sought[1]}));
  std::vector<bool> found;
  ASSERT_OK(keys->Contains(kSpo, sought, found));
  EXPECT_EQ(found, expected);
  EXPECT_EQ(warnings, 1);

  const source::KeyRange range = {KeyAt(3), KeyAt(900)};
  Open(dense::TableOf(kSpo), 0);
  EXPECT_EQ(Must(keys->Count(kSpo, range)), Expected(range).objects.size());
  EXPECT_EQ(warnings, 1);
  Open(dense::TableOf(kSpo), 0);
  EXPECT_GT(Must(keys->Estimate(kSpo, range)), 0);
  EXPECT_EQ(warnings, 1);
}

TEST_F(DenseLayerTest, TermsComeFromRocksDbIfTheyAreNewerOrDamaged) {
  for (const uint64_t count : {kTerms, kTerms + 10}) {
    if (count > kTerms) ChangeFew();
    std::vector<Term> all(count);
    std::vector<TermId> ids(count);
    for (uint64_t i = 0; i < count; ++i) {
      all[i] = TermAt(i + 1);
      ids[i] = TermId(IdTag::kIri, i + 1);
    }
    const std::vector<rdf::TermView> views(all.begin(), all.end());
    using Damaged = std::optional<dense::Table>;
    for (const Damaged table :
         {Damaged(), Damaged(dense::Table::kTerms), Damaged(dense::Table::kLookup)}) {
      Open(table);
      std::vector<TermId> found(count);
      ASSERT_OK(terms->Find(views, found));
      EXPECT_TRUE(found == ids);
      EXPECT_EQ(warnings, table ? 1 : 0);

      Open(table);
      source::TermList decoded;
      ASSERT_OK(terms->Decode(ids, decoded));
      for (size_t i = 0; i < count; ++i) ASSERT_EQ(decoded[i].ToTerm(), all[i]);
      EXPECT_EQ(warnings, table == dense::Table::kTerms ? 1 : 0);

      Open(table);
      uint64_t next = 5;
      ASSERT_OK(terms->Scan(next, [&](uint64_t sequence, rdf::TermView term) {
        const bool right = sequence == next++ && term == views[sequence - 1];
        return right ? absl::OkStatus() : base::Internal("at {}", sequence);
      }));
      EXPECT_EQ(next, count + 1);
      EXPECT_ERROR(
          terms->Scan(
              0, [&](uint64_t, rdf::TermView) { return base::Cancelled("{}", ++next - count); }),
          kCancelled, "2");
    }
  }
}

TEST_F(DenseLayerTest, WithoutAnIndexDamageIsAnError) {
  ChangeMany();
  Open({}, 0, /*with_index=*/false);
  EXPECT_TRUE(Must(ScanInBatches(*keys->OpenCursor(kSpo), {}, 1024)) == Expected({}));

  Open(dense::TableOf(kSpo), 0, /*with_index=*/false);
  const source::Key key = KeyAt(2);
  std::vector<bool> found;
  EXPECT_ERROR(ScanInBatches(*keys->OpenCursor(kSpo), {}, 1024), kDataLoss, "damaged");
  EXPECT_ERROR(keys->Count(kSpo, {key, key}), kDataLoss, "damaged");
  EXPECT_ERROR(keys->Contains(kSpo, {&key, 1}, found), kDataLoss, "damaged");
  EXPECT_EQ(Must(keys->Count(kSpo, {KeyAt(40'000), KeyAt(40'000)})), 1);

  Open(dense::Table::kTerms, 0, /*with_index=*/false);
  source::TermList decoded;
  EXPECT_ERROR(terms->Decode({&key.ids[0], 1}, decoded), kDataLoss, "damaged");
  EXPECT_ERROR(terms->Scan(0, [](uint64_t, rdf::TermView) { return absl::OkStatus(); }), kDataLoss,
               "damaged");
}

}  // namespace
}  // namespace tercet::transaction
