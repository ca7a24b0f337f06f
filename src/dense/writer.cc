#include "dense/writer.h"

#include <algorithm>
#include <random>

#include "base/parallel.h"
#include "base/status.h"

namespace tercet::dense {
namespace {

constexpr uint64_t kKeysBetweenStops = 1 << 18;
// Linux keeps aligned writes of this size in huge pages, which makes seeks a quarter faster.
constexpr size_t kOutputBufferBytes = 2 * base::kMiB;

uint64_t RoundUp(uint64_t bytes, uint64_t unit) { return (bytes + unit - 1) / unit * unit; }

uint64_t NewIdentity() {
  std::random_device random;
  return (uint64_t{random()} << 32 | random()) | 1;
}

size_t WidthOf(Table table) {
  if (table == Table::kTerms) return 0;
  return table == Table::kLookup ? 2 : source::LayoutOf(static_cast<IndexOrder>(table)).width;
}

// Writes regions one after another.
class Assembler {
 public:
  Assembler(const base::File& file, std::shared_ptr<base::Scratch> scratch)
      : file_(file), scratch_(std::move(scratch)), identity_(NewIdentity()) {}

  // Returns the number of rows.
  absl::StatusOr<uint64_t> AddTable(Table table, std::span<const Part> parts) {
    const size_t width = WidthOf(table);
    // The entries of the index's lowest level, and one that ends the last block.
    base::Array<uint64_t> entries(scratch_);
    uint64_t bytes = 0;
    uint64_t rows = 0;
    const auto add_entry = [&](const Part::Block& block) -> absl::Status {
      RETURN_IF_ERROR(entries.Reserve(width + IndexLayout::kFields));
      entries.AppendReserved(std::span(block.first).first(width));
      entries.AppendReserved(std::array{bytes, rows, block.checksum});
      bytes += block.bytes;
      rows += block.rows;
      return absl::OkStatus();
    };
    const uint64_t begin = offset();
    uint64_t blocks = 0;
    for (const Part& part : parts) {
      for (const Part::Block& block : part.blocks) RETURN_IF_ERROR(add_entry(block));
      for (const base::SpillRange& range : part.data) RETURN_IF_ERROR(Copy(range));
      blocks += part.blocks.size();
    }
    Part::Block end;
    end.first.fill(~uint64_t{0});
    RETURN_IF_ERROR(add_entry(end));
    EndRegion({table, Region::Part::kBlocks, begin, 0, rows});
    RETURN_IF_ERROR(AddIndex(table, entries, blocks));
    return rows;
  }

  absl::StatusOr<Header> Finish(const Catalog& catalog) {
    const uint64_t begin = offset();
    RETURN_IF_ERROR(WriteSealed(EncodeCatalog(catalog)));
    EndRegion({Table::kCatalog, Region::Part::kBlocks, begin});

    Header header = {identity_, offset(), regions_.size()};
    RETURN_IF_ERROR(WriteSealed(EncodeDirectory(regions_)));
    header.base_bytes =
        RoundUp(std::max(offset(), header.directory_offset + kPageBytes), kPageBytes);
    buffer_.resize(header.base_bytes - flushed_);
    RETURN_IF_ERROR(Flush(/*all=*/true));

    std::string start = EncodeHeader(header);
    for (uint64_t generation = 0; generation < kSlotOffsets.size(); ++generation) {
      start += EncodeSlot({generation, header.base_bytes}, identity_);
      start.resize(kSlotOffsets[generation] + kPageBytes);
    }
    RETURN_IF_ERROR(file_.WriteAt(0, start));
    return header;
  }

 private:
  uint64_t offset() const { return flushed_ + buffer_.size(); }

  absl::Status Flush(bool all = false) {
    const size_t bytes =
        all ? buffer_.size() : buffer_.size() / kOutputBufferBytes * kOutputBufferBytes;
    RETURN_IF_ERROR(file_.WriteAt(flushed_, {buffer_.data(), bytes}));
    flushed_ += bytes;
    buffer_.erase(0, bytes);
    return absl::OkStatus();
  }

  absl::Status WriteSealed(std::string bytes) {
    Seal(bytes, identity_, offset());
    buffer_ += bytes;
    return Flush();
  }

  absl::Status Copy(const base::SpillRange& range) {
    for (uint64_t at = range.begin; at < range.end;) {
      RETURN_IF_ERROR(Flush());
      const size_t bytes = std::min<uint64_t>(range.end - at, kOutputBufferBytes - buffer_.size());
      buffer_.resize(buffer_.size() + bytes);
      ASSIGN_OR_RETURN(const size_t read, range.file->ReadAt(at, std::span(buffer_).last(bytes)));
      if (read < bytes) return base::DataLoss("{} is cut short", range.file->name());
      at += bytes;
    }
    return absl::OkStatus();
  }

  void EndRegion(Region region) {
    region.bytes = offset() - region.offset;
    regions_.push_back(region);
    buffer_.resize(RoundUp(offset(), sizeof(uint64_t)) - flushed_);
  }

  absl::Status AddIndex(Table table, std::span<const uint64_t> entries, uint64_t blocks) {
    const uint64_t begin = offset();
    const size_t lowest_words = WidthOf(table) + IndexLayout::kFields;
    const IndexLayout layout(blocks, WidthOf(table));
    // An entry of a higher level is the key of the first block below it.
    uint64_t blocks_per_entry = 1;
    for (const IndexLayout::Level& level : layout.levels()) {
      for (uint64_t first = 0; first < level.entries; first += kEntriesPerNode) {
        std::string node;
        for (uint64_t i = first; i <= std::min(first + kEntriesPerNode, level.entries); ++i) {
          const uint64_t* entry = &entries[std::min(i * blocks_per_entry, blocks) * lowest_words];
          node.append(reinterpret_cast<const char*>(entry), level.entry_words * sizeof(uint64_t));
        }
        RETURN_IF_ERROR(WriteSealed(std::move(node)));
      }
      blocks_per_entry *= kEntriesPerNode;
    }
    EndRegion({table, Region::Part::kIndex, begin, 0, blocks});
    return absl::OkStatus();
  }

  const base::File& file_;
  const std::shared_ptr<base::Scratch> scratch_;
  const uint64_t identity_;
  uint64_t flushed_ = 0;
  std::string buffer_ = std::string(kFirstRegionOffset, '\0');
  std::vector<Region> regions_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Writer>> Writer::Create(std::shared_ptr<base::Scratch> scratch) {
  auto writer = std::make_unique<Writer>();
  ASSIGN_OR_RETURN(writer->store_, PartStore::Create(std::move(scratch)));
  return writer;
}

std::unique_ptr<KeyPartWriter> Writer::NewKeyPart(IndexOrder order) const {
  return std::make_unique<KeyPartWriter>(store_, source::LayoutOf(order).width);
}

std::unique_ptr<TermWriter> Writer::NewTermPart() const {
  return std::make_unique<TermWriter>(store_);
}

void Writer::Add(Table table, absl::StatusOr<Part> part) {
  const std::lock_guard lock(mutex_);
  status_.Update(part.status());
  if (part.ok() && !part->blocks.empty()) tables_[table].push_back(*std::move(part));
}

void Writer::Add(IndexOrder order, KeyPartWriter& keys) { Add(TableOf(order), keys.Finish()); }

void Writer::Add(TermWriter& terms, uint64_t sequence_limit) {
  sequence_limit_ = sequence_limit;
  absl::StatusOr<TermWriter::Parts> parts = terms.Finish();
  if (!parts.ok()) return Add(Table::kTerms, parts.status());
  Add(Table::kTerms, std::move(parts->heap));
  Add(Table::kLookup, std::move(parts->lookup));
}

absl::Status Writer::Copy(const source::KeySet& keys, const source::Dictionary& terms,
                          uint64_t sequence_limit, const std::function<bool(uint64_t)>& keep,
                          size_t threads, const std::stop_token& stop) {
  const auto check_stop = [&] {
    return stop.stop_requested() ? base::Cancelled("cancelled while writing a dense file")
                                 : absl::OkStatus();
  };
  const auto copy_terms = [&]() -> absl::Status {
    const std::unique_ptr<TermWriter> part = NewTermPart();
    RETURN_IF_ERROR(terms.Scan(0, [&](uint64_t sequence, rdf::TermView term) -> absl::Status {
      RETURN_IF_ERROR(check_stop());
      return !keep || keep(sequence) ? part->Add(sequence, term) : absl::OkStatus();
    }));
    Add(*part, sequence_limit);
    return absl::OkStatus();
  };
  return base::RunTasks(source::kOrderCount + 1, threads, [&](size_t task, size_t /*worker*/) {
    if (task == 0) return copy_terms();
    const IndexOrder order = source::kAllOrders[task - 1];
    const std::unique_ptr<KeyPartWriter> part = NewKeyPart(order);
    const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
    cursor->Seek({});
    for (uint64_t added = kKeysBetweenStops; added == kKeysBetweenStops;) {
      RETURN_IF_ERROR(check_stop());
      ASSIGN_OR_RETURN(added, part->AddFrom(*cursor, kKeysBetweenStops));
    }
    Add(order, *part);
    return absl::OkStatus();
  });
}

absl::StatusOr<Header> Writer::WriteTo(const base::File& file, Catalog catalog) {
  RETURN_IF_ERROR(status_);
  Assembler assembler(file, store_->scratch());
  std::map<Table, uint64_t> rows;
  for (auto& [table, parts] : tables_) {
    std::ranges::sort(parts, {}, [](const Part& part) { return part.blocks[0].first; });
    ASSIGN_OR_RETURN(rows[table], assembler.AddTable(table, parts));
  }
  catalog.sequence_limit = sequence_limit_;
  catalog.terms = rows[Table::kTerms];
  catalog.triples = rows[TableOf(IndexOrder::kSpo)];
  catalog.quads = rows[TableOf(IndexOrder::kGspo)];
  catalog.graphs = rows[TableOf(IndexOrder::kGraphs)];
  return assembler.Finish(catalog);
}

}  // namespace tercet::dense
