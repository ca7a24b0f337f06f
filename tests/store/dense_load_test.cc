// The dense file that a load leaves, compared with RocksDB.
#include "dictionary/stored_terms.h"
#include "index/stored_keys.h"
#include "store/fixture.h"
#include "store/state.h"

namespace tercet::test {
namespace {

// Every `step`th statement of a series, whose statements of any stretch lie all over each order.
// With `graphs`, one in four is in a named graph.
Document Scattered(uint64_t begin, uint64_t end, uint64_t step, bool graphs) {
  std::string text;
  for (uint64_t i = begin; i < end; i += step) {
    text.append(":s").append(std::to_string(i % 1009)).append(" :p").append(1, "01234"[i % 5]);
    text.append(i % 16 == 1 ? " :o" : " ")
        .append(std::to_string(i * 7919 % 1'000'003))
        .append(".\n");
    if (graphs && i % 4 == 0) {
      text += fmt::format(":g{} {{ :s{} :p \"{}\" }}\n", i % 28, i % 1009, i);
    }
  }
  return TriG(text);
}

std::string AllKeyBytes(const source::KeySet& keys, IndexOrder order) {
  constexpr size_t kRows = 1024;
  std::vector<TermId> ids(source::kMaxKeyWidth * kRows);
  std::string bytes;
  const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
  cursor->Seek({});
  for (size_t rows = kRows; rows == kRows;) {
    rows = Must(cursor->Next({&ids[0], &ids[kRows], &ids[2 * kRows], &ids[3 * kRows]}, kRows));
    for (size_t column = 0; column < source::LayoutOf(order).width; ++column) {
      bytes.append(reinterpret_cast<const char*>(&ids[column * kRows]), rows * sizeof(TermId));
    }
  }
  return bytes;
}

std::string AllTermBytes(const source::Dictionary& terms, uint64_t sequence_limit) {
  std::string bytes;
  EXPECT_OK(terms.Scan(0, [&](uint64_t sequence, rdf::TermView term) {
    EXPECT_LT(sequence, sequence_limit);
    bytes.append(std::to_string(sequence)).append(term.encoded());
    return absl::OkStatus();
  }));
  return bytes;
}

class DenseLoadTest : public StoreFixture {
 protected:
  void Open(OpenOptions options) {
    options.config->compact_after_percent = 0;
    options.on_warning = [](const absl::Status& warning) { ADD_FAILURE() << warning; };
    Reopen(options);
  }

  // Returns the number of statements added.
  uint64_t LoadAndCompare(const Document& document) {
    const CommitInfo commit = Must(store().Load(document)).commit;
    const std::shared_ptr<const transaction::Version> version =
        store::SnapshotAccess::State(store().Read()).origin;
    if (Info().dense_at != commit.number) throw std::runtime_error("the load left no dense file");
    const dense::File& file = *version->dense;
    const transaction::Head& head = version->head;
    EXPECT_OK(file.Verify());
    const index::StoredKeys stored(version->snapshot, head.counts);
    for (const IndexOrder order : source::kAllOrders) {
      EXPECT_TRUE(AllKeyBytes(file.keys(), order) == AllKeyBytes(stored, order))
          << IndexName(order);
      EXPECT_EQ(file.keys().index(order).rows(), head.counts.of(order)) << IndexName(order);
    }
    const dictionary::StoredTerms terms(version->snapshot, head.sequence_limit,
                                        std::make_shared<dictionary::TermCache>(base::kMiB));
    const uint64_t limit = file.catalog().sequence_limit;
    EXPECT_TRUE(AllTermBytes(file.terms(), limit) == AllTermBytes(terms, limit));
    EXPECT_EQ(file.catalog().terms, head.terms);
    EXPECT_EQ(file.catalog().prefixes, *version->source.prefixes);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(path() / "dense"), {}), 1);
    return commit.added;
  }

  void LoadAmongOtherWrites() {
    ASSERT_OK(store().Update("PREFIX : <http://e/> CREATE GRAPH :empty; INSERT DATA { :a :b :c }"));
    EXPECT_EQ(LoadAndCompare(Scattered(0, 12'000, 1, /*graphs=*/true)), 15'000);

    const CommitInfo removal =
        Must(store().Update("PREFIX : <http://e/> DELETE WHERE { ?s :p1 ?o }; DROP GRAPH :g4; "
                            "INSERT DATA { :d :e :f }"));
    EXPECT_EQ(removal.removed, 2400 + 429);
    // A term that only a branch uses, and a sequence number that no term has.
    ASSERT_OK(store().CreateBranch("side"));
    ASSERT_OK(store().Insert(WithObject(Ex("aside")), {.branch = "side"}));
    ASSERT_OK(Must(store().Begin()).Insert(WithObject(Ex("undone"))));
    // It brings half of the removed triples back, and has nothing for the named graphs' orders.
    EXPECT_EQ(LoadAndCompare(Scattered(6000, 18'000, 1, /*graphs=*/false)), 1200 + 6000);
    // It has no new term.
    EXPECT_EQ(LoadAndCompare(Scattered(0, 12'000, 1, /*graphs=*/true)), 1200 + 429);
    EXPECT_EQ(Info().statements, 2 + 18'000 + 3000);
    ExpectSound(store());
  }
};

TEST_F(DenseLoadTest, HasWhatTheStoreHadWithoutWhatWasRemoved) {
  Open(FourWorkers());
  LoadAmongOtherWrites();
}

TEST_F(DenseLoadTest, DoesSoUnderTheSmallestBudget) {
  Open(SmallestBudget());
  LoadAmongOtherWrites();
}

// From 375,000 keys on, an order is merged in several parts, among which the store's keys are
// shared.
TEST_F(DenseLoadTest, IsWholeWhenOrdersAreMergedInParts) {
  Open(SmallestBudget());
  EXPECT_EQ(LoadAndCompare(Scattered(0, 500'000, 11, /*graphs=*/false)), 45'455);
  const uint64_t removed = Must(store().Update("DELETE WHERE { <http://e/s500> ?p ?o }")).removed;
  EXPECT_EQ(removed, 45);
  // Of its statements 35,455 were loaded before, and 35 of those removed.
  EXPECT_EQ(LoadAndCompare(Scattered(0, 390'000, 1, /*graphs=*/false)), 390'000 - 35'455 + 35);
}

}  // namespace
}  // namespace tercet::test
