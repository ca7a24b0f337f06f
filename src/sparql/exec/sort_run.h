// Sorted runs of records: making one in memory, and merging many.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/array.h"
#include "base/coding.h"
#include "base/merge_heap.h"
#include "base/spill.h"
#include "sparql/exec/row_table.h"

namespace tercet::sparql {

// A key after its length, and then a row of IDs. No key is the start of a different one.
class SortRecord {
 public:
  using KeySize = uint32_t;

  static size_t SizeFor(size_t key_bytes, size_t width) {
    return sizeof(KeySize) + key_bytes + (width * sizeof(TermId));
  }

  explicit SortRecord(const char* start = nullptr) : start_(start) {}

  std::string_view key() const {
    return {start_ + sizeof(KeySize), base::LoadUnaligned<KeySize>(start_)};
  }
  TermId id(size_t column) const {
    return TermId(base::LoadUnaligned<uint64_t>(start_ + SizeFor(key().size(), column)));
  }
  std::string_view bytes(size_t width) const { return {start_, SizeFor(key().size(), width)}; }

 private:
  const char* start_;
};

// Records in the order of their keys, either in memory or on disk.
struct SortRun {
  base::Array<char> memory = {};
  base::SpillRange disk = {};
  uint64_t rows = 0;
};

// Records in the order of arrival. Sorting them cannot be interrupted, so there should be few.
class SortPiece {
 public:
  explicit SortPiece(size_t width) : width_(width) {}

  size_t rows() const { return entries_.size(); }
  uint64_t bytes() const { return records_.size() + (entries_.size() * sizeof(Entry)); }

  // Adds the rows whose keys are less than `bound`, or all if there is none.
  absl::Status Add(std::span<const std::string_view> keys, RowColumns columns,
                   const std::optional<std::string>& bound);
  // Gives the first `limit` records, with ties in the order of arrival. It empties the piece, which
  // keeps its memory.
  absl::StatusOr<SortRun> TakeRun(uint64_t limit);

 private:
  struct Entry {
    uint64_t digit;  // The eight bytes of the key by which it is being sorted.
    uint64_t offset;
  };

  SortRecord RecordOf(const Entry& entry) const { return SortRecord(&records_[entry.offset]); }
  void Sort();

  size_t width_;
  base::Array<char> records_;
  base::Array<Entry> entries_;
};

// Reads several runs as one. Of records with equal keys, those of earlier runs come first.
class SortMerge {
 public:
  static constexpr size_t kBufferBytes = 32 * base::kKiB;

  // `runs` must outlive it. It takes a buffer, and room for a record, for each run on disk.
  SortMerge(std::span<const SortRun> runs, size_t width);
  SortMerge(const SortMerge&) = delete;
  SortMerge& operator=(const SortMerge&) = delete;

  bool at_end() const { return heap_.empty(); }
  // It lasts until Advance.
  SortRecord record() const { return heap_.top().record; }
  void Advance() { heap_.Restore(Step(heap_.top())); }
  // A run that cannot be read ends early, so check this before using what was read.
  const absl::Status& status() const { return status_; }

 private:
  struct Stream {
    SortRecord record;
    uint64_t digit = 0;  // The start of the key.
    uint64_t rows_left = 0;
    const char* next = nullptr;
    std::optional<base::SpillReader> reader;
    std::string copy;
  };
  struct Less {
    bool operator()(const Stream& a, const Stream& b) const {
      if (a.digit != b.digit) return a.digit < b.digit;
      const int order = a.record.key().compare(b.record.key());
      return order != 0 ? order < 0 : &a < &b;
    }
  };

  std::vector<Stream*> Open(std::span<const SortRun> runs);
  bool Step(Stream& stream);

  size_t width_;
  absl::Status status_;
  std::vector<Stream> streams_;
  base::MergeHeap<Stream, Less> heap_;
};

}  // namespace tercet::sparql
