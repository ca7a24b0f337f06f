#include "sparql/exec/sort_run.h"

#include <algorithm>
#include <array>
#include <limits>

namespace tercet::sparql {
namespace {

constexpr size_t kSortDigitBytes = sizeof(uint64_t);

// The eight bytes of `key` from `depth` on, with zeros past its end.
uint64_t SortDigit(std::string_view key, size_t depth) {
  if (depth + kSortDigitBytes <= key.size()) return base::LoadBigEndian(&key[depth]);
  std::array<char, kSortDigitBytes> bytes = {};
  key.copy(bytes.data(), bytes.size(), depth);
  return base::LoadBigEndian(bytes.data());
}

}  // namespace

absl::Status SortPiece::Add(std::span<const std::string_view> keys, RowColumns columns,
                            const std::optional<std::string>& bound) {
  size_t bytes = 0;
  for (const std::string_view key : keys) {
    if (key.size() > std::numeric_limits<SortRecord::KeySize>::max()) {
      return base::ResourceExhausted("a row's sort keys are over 4 GiB; order by shorter values");
    }
    bytes += SortRecord::SizeFor(key.size(), width_);
  }
  RETURN_IF_ERROR(entries_.Reserve(keys.size()));
  size_t end = records_.size();
  RETURN_IF_ERROR(records_.Resize(end + bytes));
  for (size_t row = 0; row < keys.size(); ++row) {
    const std::string_view key = keys[row];
    if (bound && key >= *bound) continue;
    entries_.AppendReserved({0, end});
    char* out = &records_[end];
    base::StoreUnaligned(static_cast<SortRecord::KeySize>(key.size()), out);
    out = std::copy_n(key.data(), key.size(), out + sizeof(SortRecord::KeySize));
    for (const TermId* ids : columns) {
      base::StoreUnaligned(ids[row].bits(), out);
      out += sizeof(TermId);
    }
    end = out - records_.data();
  }
  records_.Truncate(end);
  return absl::OkStatus();
}

// Sorts by eight bytes at a time, and then each set of ties by the next eight. So comparisons never
// leave the entries, however long a start the keys share, as IRIs do.
void SortPiece::Sort() {
  struct Ties {
    std::span<Entry> entries;
    size_t depth;
  };
  const auto less = [](const Entry& a, const Entry& b) {
    return a.digit != b.digit ? a.digit < b.digit : a.offset < b.offset;
  };
  std::vector<Ties> unsorted = {{entries_, 0}};
  while (!unsorted.empty()) {
    const auto [entries, depth] = unsorted.back();
    unsorted.pop_back();
    for (Entry& entry : entries) entry.digit = SortDigit(RecordOf(entry).key(), depth);
    if (!std::is_sorted(entries.begin(), entries.end(), less)) {
      std::sort(entries.begin(), entries.end(), less);
    }
    for (size_t begin = 0, end = 0; begin < entries.size(); begin = end) {
      while (end < entries.size() && entries[end].digit == entries[begin].digit) ++end;
      // If one of the keys ends here, all do.
      if (end - begin > 1 && RecordOf(entries[begin]).key().size() > depth + kSortDigitBytes) {
        unsorted.push_back({entries.subspan(begin, end - begin), depth + kSortDigitBytes});
      }
    }
  }
}

absl::StatusOr<SortRun> SortPiece::TakeRun(uint64_t limit) {
  Sort();
  SortRun run = {.rows = std::min<uint64_t>(limit, rows())};
  RETURN_IF_ERROR(run.memory.Reserve(records_.size()));
  for (size_t i = 0; i < run.rows; ++i) {
    run.memory.AppendReserved(RecordOf(entries_[i]).bytes(width_));
  }
  records_.Truncate(0);
  entries_.Truncate(0);
  return run;
}

SortMerge::SortMerge(std::span<const SortRun> runs, size_t width)
    : width_(width), streams_(runs.size()), heap_(Open(runs)) {}

std::vector<SortMerge::Stream*> SortMerge::Open(std::span<const SortRun> runs) {
  std::vector<Stream*> open;
  for (size_t i = 0; i < runs.size(); ++i) {
    Stream& stream = streams_[i];
    stream.rows_left = runs[i].rows;
    stream.next = runs[i].memory.data();
    if (runs[i].disk.file != nullptr) stream.reader.emplace(runs[i].disk, kBufferBytes);
    if (Step(stream)) open.push_back(&stream);
  }
  return open;
}

bool SortMerge::Step(Stream& stream) {
  if (stream.rows_left == 0) return false;
  --stream.rows_left;
  if (stream.reader) {
    const char* start = stream.reader->Peek(sizeof(SortRecord::KeySize));
    stream.copy.resize(SortRecord(start).bytes(width_).size());
    stream.reader->Read(stream.copy);
    if (!stream.reader->status().ok()) {
      status_ = stream.reader->status();
      return false;
    }
    stream.record = SortRecord(stream.copy.data());
  } else {
    stream.record = SortRecord(stream.next);
    stream.next += stream.record.bytes(width_).size();
  }
  stream.digit = SortDigit(stream.record.key(), 0);
  return true;
}

}  // namespace tercet::sparql
