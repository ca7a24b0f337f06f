// Tries RocksDB's table options on the keys of a store: table_bench STORE EMPTY_FOLDER
//
// Each row changes one thing in the options that Tercet uses, and writes the first keys of spo
// again with them.
#include <rocksdb/db.h>
#include <rocksdb/slice_transform.h>
#include <rocksdb/sst_file_writer.h>

#include <functional>
#include <random>

#include "index/key_coding.h"
#include "kv/options.h"
#include "measure.h"
#include "tercet/tercet.h"

namespace tercet::bench {
namespace {

constexpr size_t kKeys = 3'000'000;
constexpr size_t kProbes = 50'000;

struct Variant {
  std::string_view name;
  std::function<void(rocksdb::Options&, rocksdb::BlockBasedTableOptions&)> change;
};

std::vector<Variant> Variants() {
  using Table = rocksdb::BlockBasedTableOptions;
  using rocksdb::Options;
  const auto compression = [](rocksdb::CompressionType type, int level) {
    return [=](Options& options, Table& /*table*/) {
      options.bottommost_compression = type;
      options.bottommost_compression_opts.level = level;
    };
  };
  const auto block_size = [](uint64_t kib) {
    return [=](Options& /*options*/, Table& table) { table.block_size = kib * base::kKiB; };
  };
  const auto restarts = [](int keys) {
    return [=](Options& /*options*/, Table& table) { table.block_restart_interval = keys; };
  };
  return {
      {"Tercet's options", [](Options& /*options*/, Table& /*table*/) {}},
      {"no compression", compression(rocksdb::kNoCompression, 0)},
      {"LZ4", compression(rocksdb::kLZ4Compression, 0)},
      {"zstd level 1", compression(rocksdb::kZSTD, 1)},
      {"zstd level 3", compression(rocksdb::kZSTD, 3)},
      {"4 KiB blocks", block_size(4)},
      {"8 KiB blocks", block_size(8)},
      {"16 KiB blocks", block_size(16)},
      {"32 KiB blocks", block_size(32)},
      {"restart every 8 keys", restarts(8)},
      {"restart every 32 keys", restarts(32)},
      {"no bloom filter",
       [](Options& /*options*/, Table& table) { table.filter_policy = nullptr; }},
      {"subject prefix filter too",
       [](Options& options, Table& /*table*/) {
         options.prefix_extractor.reset(rocksdb::NewFixedPrefixTransform(sizeof(TermId)));
       }},
      {"unpartitioned index",
       [](Options& /*options*/, Table& table) {
         table.index_type = Table::kBinarySearch;
         table.partition_filters = false;
       }},
  };
}

index::EncodedKey KeyOf(const IdStatement& statement) {
  return {source::ToKey(IndexOrder::kSpo, statement), 3};
}

void Try(const Variant& variant, std::span<const IdStatement> statements,
         const std::filesystem::path& folder) {
  const Config config = Config::Detect();
  const kv::Caches caches(config,
                          std::make_shared<base::Scratch>(config.memory_budget_bytes, folder));
  rocksdb::Options options(kv::DatabaseOptions(caches),
                           kv::FamilyOptions(kv::Family::kSpo, caches));
  rocksdb::BlockBasedTableOptions table = kv::TableOptions(kv::Family::kSpo, caches);
  variant.change(options, table);
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.create_if_missing = options.error_if_exists = true;

  const std::string file = folder / "keys.sst";
  rocksdb::SstFileWriter writer({}, options);
  const double write_seconds = Seconds([&] {
    Must(writer.Open(file));
    for (const IdStatement& statement : statements) Must(writer.Put(KeyOf(statement).view(), {}));
    Must(writer.Finish());
  });
  const auto keys = static_cast<double>(statements.size());
  const double bytes = static_cast<double>(std::filesystem::file_size(file)) / keys;

  rocksdb::DB* opened = nullptr;
  Must(rocksdb::DB::Open(options, folder / "db", &opened));
  std::unique_ptr<rocksdb::DB> db(opened);
  Must(db->IngestExternalFile({file}, {}));
  const auto for_each_probe = [&](const std::function<void(IdStatement)>& probe) {
    std::mt19937 random(1);
    return 1e9 / kProbes * Seconds([&] {
             for (size_t i = 0; i < kProbes; ++i) probe(statements[random() % statements.size()]);
           });
  };
  const auto seek = [&](bool fill_cache) {
    const std::unique_ptr<rocksdb::Iterator> iterator(
        db->NewIterator(rocksdb::ReadOptions(true, fill_cache)));
    return for_each_probe([&](IdStatement statement) { iterator->Seek(KeyOf(statement).view()); });
  };
  const double uncached_ns = seek(false);
  seek(true);
  const double warm_ns = seek(true);
  const auto get_absent = [&](IdStatement statement) {
    std::string value;
    statement.object = statement.predicate;
    db->Get({}, KeyOf(statement).view(), &value).PermitUncheckedError();
  };
  for_each_probe(get_absent);
  fmt::print("| {} | {:.1f} | {:.0f} | {:.0f} | {:.0f} | {:.0f} |\n", variant.name, bytes,
             write_seconds * 1e9 / keys, warm_ns, uncached_ns, for_each_probe(get_absent));
  db.reset();
  Must(rocksdb::DestroyDB(folder / "db", options));
  std::filesystem::remove(file);
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) {
  using tercet::bench::Must;
  if (argc != 3) {
    fmt::print(stderr, "usage: table_bench STORE EMPTY_FOLDER\n");
    return 2;
  }
  const tercet::Store store =
      Must(tercet::Store::Open(argv[1], {.mode = tercet::OpenMode::kReadOnly}));
  std::vector<tercet::IdStatement> statements(tercet::bench::kKeys);
  statements.resize(Must(store.Read().MatchIds({.graph = tercet::TermId()}).Next(statements)));
  if (statements.empty()) Must(absl::InvalidArgumentError("the store's default graph is empty"));
  fmt::print(
      "| Options | Bytes a key | Write, ns | Warm seek, ns | Uncached seek, ns | Absent key, ns "
      "|\n");
  fmt::print("|---|--:|--:|--:|--:|--:|\n");
  for (const auto& variant : tercet::bench::Variants())
    tercet::bench::Try(variant, statements, argv[2]);
}
