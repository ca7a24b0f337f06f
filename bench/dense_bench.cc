// The size of a dense file, and the time to open, scan and search it on one core.
//
// The file should be in the page cache. Each first pass uses a new mapping, and so pays for its
// page faults and for verifying the checksums.
#include <fcntl.h>

#include <random>
#include <string>

#include "dense/file.h"
#include "measure.h"
#include "source/inline_id.h"
#include "tercet/store.h"

namespace tercet::bench {
namespace {

constexpr size_t kBatch = 1024;
constexpr size_t kSamples = 200 * kBatch;
constexpr int kPasses = 5;

void Require(bool holds, std::string_view what) {
  if (!holds) Must(absl::InternalError(std::string(what)));
}

std::shared_ptr<const dense::File> OpenFile(const std::string& path) {
  return Must(dense::File::Open(Must(base::File::Open(path, O_RDONLY))));
}

template <typename Work>
double MedianSeconds(int passes, const Work& work) {
  std::vector<double> times(passes);
  for (double& time : times) time = Seconds(work);
  return Median(std::move(times));
}

std::string TableName(dense::Table table) {
  if (table == dense::Table::kTerms) return "terms";
  if (table == dense::Table::kLookup) return "lookup";
  if (table == dense::Table::kCatalog) return "catalog";
  return std::string(IndexName(static_cast<IndexOrder>(table)));
}

void ReportSize(const dense::File& file) {
  const dense::Catalog& catalog = file.catalog();
  fmt::print("{} triples, {} quads, {} graphs, {} terms\n\n", catalog.triples, catalog.quads,
             catalog.graphs, catalog.terms);
  const auto row = [&](const std::string& name, uint64_t bytes) {
    fmt::print("{:<16}{:>14}{:>14.2f}\n", name, bytes,
               static_cast<double>(bytes) / static_cast<double>(catalog.triples + catalog.quads));
  };
  fmt::print("{:<16}{:>14}{:>14}\n", "region", "bytes", "a statement");
  for (const dense::Region& region : file.regions()) {
    row(TableName(region.table) + (region.part == dense::Region::Part::kIndex ? " index" : ""),
        region.bytes);
  }
  row("whole base", file.header().base_bytes);
}

// Closing is not timed.
template <typename Open>
void ReportOpening(std::string_view name, const Open& open) {
  std::vector<double> times(21);
  for (double& time : times) {
    std::optional<decltype(open())> opened;
    time = Seconds([&] { opened.emplace(open()); });
  }
  fmt::print("{:<16}{:>10.3f} ms first{:>10.3f} ms median\n", name, times[0] * 1e3,
             Median(times) * 1e3);
}

// Calls `use(columns, rows)` for each batch of an order, with all columns decoded.
template <typename Use>
void Scan(const dense::File& file, IndexOrder order, const Use& use) {
  alignas(64) std::array<std::array<TermId, kBatch>, source::kMaxKeyWidth> ids = {};
  const source::Columns columns = {ids[0].data(), ids[1].data(), ids[2].data(), ids[3].data()};
  const std::unique_ptr<source::Cursor> cursor = file.keys().OpenCursor(order);
  cursor->Seek({});
  uint64_t total = 0;
  for (size_t rows = kBatch; rows == kBatch; total += rows) {
    rows = Must(cursor->Next(columns, kBatch));
    use(columns, rows);
  }
  Require(total == file.keys().index(order).rows(), "a scan missed keys");
}

// The time to seek each key and read it.
double SeekNs(const dense::File& file, IndexOrder order, std::span<const source::Key> keys) {
  const std::unique_ptr<source::Cursor> cursor = file.keys().OpenCursor(order);
  const double seconds = MedianSeconds(kPasses, [&] {
    for (const source::Key& key : keys) {
      source::Key found;
      cursor->Seek({key, key});
      Must(cursor->Next({&found[0], &found[1], &found[2], &found[3]}, 1));
      Require(found == key, "a seek missed its key");
    }
  });
  return seconds * 1e9 / static_cast<double>(keys.size());
}

void ReportOrder(const std::string& path, IndexOrder order) {
  const std::shared_ptr<const dense::File> file = OpenFile(path);
  const uint64_t rows = file->keys().index(order).rows();
  if (rows == 0) return;
  const auto scan = [&] { Scan(*file, order, [](const source::Columns&, size_t) {}); };
  const double first = Seconds(scan);
  const double later = MedianSeconds(kPasses, scan);

  std::mt19937_64 random(1);
  std::vector<source::Key> keys;
  Scan(*file, order, [&](const source::Columns& columns, size_t count) {
    for (size_t row = 0; row < count; ++row) {
      if (random() % rows >= kSamples) continue;
      keys.push_back({{columns[0][row], columns[1][row], columns[2][row], columns[3][row]}});
    }
  });
  const double ascending = SeekNs(*file, order, keys);
  std::ranges::shuffle(keys, random);
  const double millions = static_cast<double>(rows) / 1e6;
  fmt::print("{:<8}{:>16.0f}{:>16.0f}{:>18.0f}{:>18.0f}\n", IndexName(order), millions / first,
             millions / later, SeekNs(*file, order, keys), ascending);
}

// Both are done in batches, in a random order.
void ReportTerms(const dense::File& file) {
  std::mt19937_64 random(1);
  std::vector<std::pair<TermId, Term>> sample;
  Must(file.terms().Scan(0, [&](uint64_t sequence, rdf::TermView term) {
    if (random() % file.catalog().terms < kSamples) {
      sample.emplace_back(TermId(source::StoredTag(term), sequence), term.ToTerm());
    }
    return absl::OkStatus();
  }));
  if (sample.empty()) return;
  std::ranges::shuffle(sample, random);
  std::vector<TermId> ids(sample.size());
  std::vector<Term> terms(sample.size());
  for (size_t i = 0; i < sample.size(); ++i) std::tie(ids[i], terms[i]) = sample[i];
  const std::vector<rdf::TermView> views(terms.begin(), terms.end());

  const auto report = [&](std::string_view name, const auto& work) {
    const double seconds = MedianSeconds(kPasses, [&] {
      for (size_t at = 0; at < ids.size(); at += kBatch)
        work(at, std::min(kBatch, ids.size() - at));
    });
    fmt::print("{:<16}{:>10.0f} ns\n", name, seconds * 1e9 / static_cast<double>(ids.size()));
  };
  std::vector<TermId> found(ids.size());
  report("term to ID", [&](size_t at, size_t count) {
    std::fill_n(&found[at], count, TermId());
    Must(file.terms().FindStored({&views[at], count}, {&found[at], count}));
  });
  Require(found == ids, "a term was not found");
  source::TermList decoded;
  report("ID to term", [&](size_t at, size_t count) {
    Must(file.terms().Decode({&ids[at], count}, decoded));
    Require(decoded[0] == views[at], "an ID gave the wrong term");
  });
}

void ReportAll(const std::string& path) {
  const std::shared_ptr<const dense::File> file = OpenFile(path);
  Require(file->catalog().triples + file->catalog().quads > 0, "the file has no statements");
  ReportSize(*file);

  fmt::print("\n{:<8}{:>16}{:>16}{:>18}{:>18}\n", "order", "first scan M/s", "later M/s",
             "random seek ns", "sorted seek ns");
  for (const IndexOrder order : source::kAllOrders) ReportOrder(path, order);
  fmt::print("\n");
  ReportTerms(*file);

  fmt::print("\n");
  ReportOpening("dense::File", [&] { return OpenFile(path); });
  ReportOpening("Store::Open",
                [&] { return Must(Store::Open(path, {.mode = OpenMode::kReadOnly})); });
}

}  // namespace
}  // namespace tercet::bench

int main(int argc, char** argv) {
  if (argc != 2) {
    fmt::print(stderr, "usage: dense_bench FILE.tercet\n");
    return 2;
  }
  tercet::bench::ReportAll(argv[1]);
}
