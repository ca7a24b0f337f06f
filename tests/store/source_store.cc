#include "store/source_store.h"

#include <rocksdb/perf_context.h>

#include "store/state.h"
#include "support/dense_writing.h"

namespace tercet::test {
namespace {

constexpr size_t kSettlesPerFile = 15;

std::shared_ptr<const transaction::Version> LatestOf(const Store& store) {
  return store::SnapshotAccess::State(store.Read()).origin;
}

// Whether the file has all that main and the dictionary have.
bool FileIsCurrent(const transaction::Version& version) {
  return version.reads_dense() && version.head.dense.changes == 0 &&
         version.dense->catalog().terms == version.head.terms;
}

}  // namespace

std::string SourceName(SourceKind kind) {
  switch (kind) {
    case SourceKind::kRocksDb:
      return "RocksDb";
    case SourceKind::kDense:
      return "Dense";
    case SourceKind::kDenseWithChanges:
      return "DenseWithChanges";
    case SourceKind::kSingleFile:
      return "SingleFile";
  }
  return {};
}

void WriteDenseFile(const Store& store) {
  WriteDenseFile(*store::SnapshotAccess::State(store.Read()).store->engine);
}

bool ScansWithoutRocksDb(const Store& store) {
  const std::shared_ptr<const transaction::Version> version = LatestOf(store);
  // RocksDB answers until that has cost as much as loading the commits since the file would.
  for (int attempt = 0; attempt < (version->reads_dense() ? 100 : 1); ++attempt) {
    const uint64_t before = rocksdb::get_perf_context()->iter_read_bytes;
    for (const IndexOrder order : source::kAllOrders) {
      Must(source::CountByScan(*version->source.keys, order, {}, ~uint64_t{0}));
    }
    if (rocksdb::get_perf_context()->iter_read_bytes == before) return true;
  }
  return false;
}

SourceStore::SourceStore(SourceKind kind, OpenOptions options)
    : kind_(kind), options_(std::move(options)) {
  options_.config->dense = kind != SourceKind::kRocksDb;
  options_.config->compact_after_percent = 0;
  options_.config->vacuum_after_percent = 0;
  options_.on_warning = [](const absl::Status& warning) { ADD_FAILURE() << warning; };
}

Store& SourceStore::store() {
  if (!store_) Reopen();
  return *store_;
}

void SourceStore::Reopen() {
  store_.reset();
  store_ = Must(Store::Open(
      dir_.path() / (kind_ == SourceKind::kSingleFile ? "store.tercet" : "store"), options_));
}

void SourceStore::RenewFile() {
  if (kind_ != SourceKind::kSingleFile) return WriteDenseFile(store());
  ASSERT_OK(store().Vacuum());
}

// Emptying a store is many times faster than creating one.
void SourceStore::Replace(std::span<const Statement> statements, std::span<const Term> graphs) {
  const std::vector<Term> old_graphs = Must(store().Read().Graphs());
  Transaction transaction = Must(store().Begin({.sync = false}));
  EXPECT_OK(transaction.EraseMatches({}));
  for (const Term& graph : old_graphs) EXPECT_OK(transaction.DropGraph(graph));
  for (const Term& graph : graphs) EXPECT_OK(transaction.CreateGraph(graph));
  EXPECT_OK(transaction.Insert(statements));
  EXPECT_OK(transaction.Commit());
}

void SourceStore::Fill(std::span<const Statement> statements, std::span<const Term> graphs) {
  if (!has_changes()) {
    Replace(statements, graphs);
    return Settle();
  }
  const Term removed = Ex("removed");
  std::vector<Statement> earlier = {{removed, removed, removed},
                                    {removed, removed, removed, removed}};
  for (size_t i = ++fills_ % 2; i < statements.size(); i += 2) {
    const Statement& kept = statements[i];
    earlier.push_back(kept);
    earlier.push_back(i % 4 < 2 ? Statement{kept.subject, kept.predicate, removed, kept.graph}
                                : Statement{removed, kept.predicate, kept.object, kept.graph});
  }
  Replace(earlier, {});
  RenewFile();
  // The other half need not bring a new term, since the dictionary outlasts each filling.
  ASSERT_OK(store().Insert(WithObject(Ex("newer", fills_)), {.sync = false}));
  Replace(statements, graphs);
  ExpectSource();
  const std::shared_ptr<const transaction::Version> version = LatestOf(store());
  ASSERT_TRUE(version->reads_dense());
  EXPECT_GT(version->head.dense.changes, 0);
  EXPECT_GT(version->head.terms, version->dense->catalog().terms);
}

void SourceStore::Settle() {
  ++settles_;
  const std::shared_ptr<const transaction::Version> before = LatestOf(store());
  const bool renews =
      kind_ == SourceKind::kDense || before->dense == nullptr || settles_ % kSettlesPerFile == 0;
  if (kind_ != SourceKind::kRocksDb && renews && !FileIsCurrent(*before)) RenewFile();
  const std::shared_ptr<const transaction::Version> after = LatestOf(store());
  settles_with_changes_ += after->reads_dense() && after->head.dense.changes > 0 ? 1 : 0;
  ExpectSource();
}

void SourceStore::ExpectSource() {
  const std::shared_ptr<const transaction::Version> version = LatestOf(store());
  const bool dense = kind_ != SourceKind::kRocksDb;
  EXPECT_EQ(version->reads_dense(), dense);
  EXPECT_EQ(ScansWithoutRocksDb(store()), dense || version->head.counts.entries() == 0);
  EXPECT_TRUE(kind_ != SourceKind::kDense || FileIsCurrent(*version));
}

void SourceStore::ExpectChangesWereRead() const {
  if (has_changes()) {
    EXPECT_GT(settles_with_changes_, settles_ / 5);
  } else {
    EXPECT_EQ(settles_with_changes_, 0);
  }
}

}  // namespace tercet::test
