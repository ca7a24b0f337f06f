// Times the store's API.
//
//   store_bench transactions STORE FILE.nt   commits FILE.nt in transactions of 10,000 triples
//   store_bench lookups STORE                lookups and scans by ID, beside plain RocksDB
#include <rocksdb/db.h>

#include <functional>
#include <random>

#include "index/key_coding.h"
#include "kv/options.h"
#include "measure.h"
#include "tercet/tercet.h"

namespace tercet::bench {
namespace {

constexpr size_t kTriplesPerTransaction = 10'000;
constexpr size_t kLookups = 200'000;
constexpr int kRounds = 5;

void Transactions(const std::string& path, const std::string& file) {
  std::vector<Statement> statements;
  Must(ReadRdf(Document::File(file), {.on_statement = [&](const Statement& statement) {
                 statements.push_back(statement);
                 return absl::OkStatus();
               }}));
  Store store = Must(Store::Open(path, {.mode = OpenMode::kReadWrite}));
  uint64_t added = 0;
  const double seconds = Seconds([&] {
    for (std::span<const Statement> rest = statements; !rest.empty();) {
      const size_t count = std::min(rest.size(), kTriplesPerTransaction);
      Transaction transaction = Must(store.Begin());
      Must(transaction.Insert(rest.first(count)));
      added += Must(transaction.Commit()).added;
      rest = rest.subspan(count);
    }
  });
  fmt::print("{{\"seconds\": {}, \"triples\": {}}}\n", seconds, added);
}

// The store's database, opened with the store's options but read with RocksDB's defaults.
class PlainDatabase {
 public:
  PlainDatabase(const std::string& path, const Config& config)
      : caches_(config, std::make_shared<base::Scratch>(config.memory_budget_bytes, path)) {
    std::vector<rocksdb::ColumnFamilyDescriptor> families;
    for (const kv::Family family : {kv::Family::kMeta, kv::Family::kSpo}) {
      families.emplace_back(std::string(kv::NameOf(family)), kv::FamilyOptions(family, caches_));
    }
    rocksdb::DB* db = nullptr;
    Must(rocksdb::DB::OpenForReadOnly(kv::DatabaseOptions(caches_), path + "/db", families,
                                      &handles_, &db));
    db_.reset(db);
  }
  PlainDatabase(const PlainDatabase&) = delete;
  PlainDatabase& operator=(const PlainDatabase&) = delete;
  ~PlainDatabase() {
    for (rocksdb::ColumnFamilyHandle* handle : handles_)
      Must(db_->DestroyColumnFamilyHandle(handle));
  }

  std::unique_ptr<rocksdb::Iterator> NewIterator() const {
    return std::unique_ptr<rocksdb::Iterator>(db_->NewIterator({}, handles_[1]));
  }

 private:
  kv::Caches caches_;
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;
};

uint64_t Drain(IdCursor& cursor, std::span<IdStatement> batch) {
  uint64_t total = 0;
  for (size_t count = batch.size(); count == batch.size(); total += count)
    count = Must(cursor.Next(batch));
  return total;
}

// The subject and predicate of statements drawn evenly from the store, shuffled.
std::vector<IdPattern> SamplePatterns(const Snapshot& snapshot) {
  std::vector<IdPattern> patterns;
  std::vector<IdStatement> batch(1 + (Must(snapshot.CountIds({.graph = TermId()})) / kLookups));
  for (IdCursor cursor = snapshot.MatchIds({.graph = TermId()}); Must(cursor.Next(batch)) > 0;) {
    patterns.push_back({batch[0].subject, batch[0].predicate, {}, TermId()});
  }
  std::ranges::shuffle(patterns, std::mt19937(1));
  return patterns;
}

// Runs both once to warm up and then in turns, and prints the median time for one of `units`.
void Compare(std::string_view name, uint64_t units, const std::function<uint64_t()>& ours,
             const std::function<uint64_t()>& plain) {
  const uint64_t our_keys = ours();
  const uint64_t plain_keys = plain();
  std::vector<double> our_times;
  std::vector<double> plain_times;
  for (int round = 0; round < kRounds; ++round) {
    our_times.push_back(Seconds(ours) * 1e9 / static_cast<double>(units));
    plain_times.push_back(Seconds(plain) * 1e9 / static_cast<double>(units));
  }
  fmt::print(
      "{:<24} Tercet {:7.1f} ns ({} keys)  RocksDB {:7.1f} ns ({} keys)  time ratio {:.2f}\n", name,
      Median(our_times), our_keys, Median(plain_times), plain_keys,
      Median(our_times) / Median(plain_times));
}

void Lookups(const std::string& path) {
  const Store store = Must(Store::Open(path, {.mode = OpenMode::kReadOnly}));
  const Snapshot snapshot = store.Read();
  const PlainDatabase plain(path, store.config());
  const std::vector<IdPattern> patterns = SamplePatterns(snapshot);
  std::vector<IdStatement> batch(1024);

  // Tercet reads every match. RocksDB only seeks the first.
  for (const bool reuse : {true, false}) {
    Compare(
        reuse ? "(s, p, ?), one cursor" : "(s, p, ?), new cursors", patterns.size(),
        [&] {
          uint64_t keys = 0;
          IdCursor cursor = snapshot.MatchIds();
          for (const IdPattern& pattern : patterns) {
            if (reuse) {
              cursor.Reset(pattern);
            } else {
              cursor = snapshot.MatchIds(pattern);
            }
            keys += Drain(cursor, batch);
          }
          return keys;
        },
        [&] {
          uint64_t keys = 0;
          std::unique_ptr<rocksdb::Iterator> iterator = plain.NewIterator();
          for (const IdPattern& pattern : patterns) {
            if (!reuse) iterator = plain.NewIterator();
            iterator->Seek(
                index::EncodedKey(source::RangeOf(IndexOrder::kSpo, pattern).first, 2).view());
            keys += iterator->Valid() ? 1 : 0;
          }
          return keys;
        });
  }

  Compare(
      "scan, for each key", Must(snapshot.CountIds({.graph = TermId()})),
      [&] {
        IdCursor cursor = snapshot.MatchIds({.graph = TermId()});
        return Drain(cursor, batch);
      },
      [&] {
        uint64_t keys = 0;
        const std::unique_ptr<rocksdb::Iterator> iterator = plain.NewIterator();
        for (iterator->SeekToFirst(); iterator->Valid(); iterator->Next()) ++keys;
        return keys;
      });
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() == 3 && arguments[0] == "transactions") {
    tercet::bench::Transactions(arguments[1], arguments[2]);
  } else if (arguments.size() == 2 && arguments[0] == "lookups") {
    tercet::bench::Lookups(arguments[1]);
  } else {
    fmt::print(stderr,
               "usage: store_bench transactions STORE FILE.nt | store_bench lookups STORE\n");
    return 2;
  }
}
