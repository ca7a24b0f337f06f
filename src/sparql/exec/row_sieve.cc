#include "sparql/exec/row_sieve.h"

#include <algorithm>
#include <array>

namespace tercet::sparql {
namespace {

constexpr uint64_t kBestEffortSieveBytes = 4 * base::kMiB;

}  // namespace

RowSieve::RowSieve(size_t width, Mode mode, const Context& context)
    : width_(width),
      mode_(mode),
      context_(context),
      claim_(context),
      table_(width),
      spill_(mode == Mode::kKeepOrder ? width + 1 : width, width, context) {}

bool RowSieve::HasRoomFor(size_t count) {
  const uint64_t bytes = table_.BytesWith(count) + ((table_.size() + count) * sizeof(uint64_t));
  if (mode_ == Mode::kBestEffort && bytes > kBestEffortSieveBytes) return false;
  // Some rows always fit, or else spilling would never end.
  return claim_.Request(bytes) || table_.size() < kBatchRows;
}

void RowSieve::Forget() {
  table_.Clear();
  seen_ = {};
}

absl::StatusOr<std::span<const uint32_t>> RowSieve::Sift(RowColumns columns, size_t count) {
  if (mode_ != Mode::kKeepOrder) {
    RETURN_IF_ERROR(SiftNumbered(columns, count));
    return rows_;
  }
  places_.resize(count);
  for (TermId& place : places_) place = TermId(next_place_++);
  std::vector<const TermId*> numbered(columns.begin(), columns.end());
  numbered.push_back(places_.data());
  RETURN_IF_ERROR(SiftNumbered(numbered, count));
  return rows_;
}

absl::Status RowSieve::SiftNumbered(RowColumns columns, size_t count) {
  if (!is_full_ && !HasRoomFor(count)) {
    if (mode_ == Mode::kBestEffort) {
      Forget();
    } else {
      is_full_ = true;
    }
  }
  std::array<TermId, kBatchRows> words;
  std::array<uint8_t, kBatchRows> bits;
  keys_.assign(columns.begin(), columns.begin() + static_cast<ptrdiff_t>(width_));
  for (size_t row = 0; row < count; ++row) {
    const uint64_t id = width_ == 0 ? 0 : keys_[0][row].bits();
    words[row] = TermId(id / 64);
    bits[row] = id % 64;
  }
  if (width_ > 0) keys_[0] = words.data();

  std::array<uint32_t, kBatchRows> numbers;
  rows_.resize(count);
  if (is_full_) {
    table_.Find(keys_, {numbers.data(), count});
    size_t absent = 0;
    for (uint32_t row = 0; row < count; ++row) {
      rows_[absent] = row;
      absent +=
          numbers[row] == RowTable::kAbsent || (seen_[numbers[row]] >> bits[row] & 1) == 0 ? 1 : 0;
    }
    RETURN_IF_ERROR(spill_.Write(columns, {rows_.data(), absent}));
    rows_.clear();
    return absl::OkStatus();
  }
  const size_t first_new = table_.size();
  RETURN_IF_ERROR(table_.Reserve(count, context_));
  table_.Insert(keys_, {numbers.data(), count});
  RETURN_IF_ERROR(seen_.Resize(table_.size()));
  std::fill(seen_.begin() + first_new, seen_.end(), 0);
  size_t chosen = 0;
  for (uint32_t row = 0; row < count; ++row) {
    uint64_t& seen = seen_[numbers[row]];
    rows_[chosen] = row;
    chosen += ~seen >> bits[row] & 1;
    seen |= uint64_t{1} << bits[row];
  }
  rows_.resize(chosen);
  return absl::OkStatus();
}

absl::StatusOr<size_t> RowSieve::ReadSpilled(WritableRowColumns columns) {
  while (true) {
    ASSIGN_OR_RETURN(const size_t count, spill_.Read(columns));
    if (count == 0) {
      Forget();
      claim_.Release();
      is_full_ = false;
      ASSIGN_OR_RETURN(const bool has_part, spill_.NextPart());
      if (!has_part) return 0;
      continue;
    }
    RETURN_IF_ERROR(SiftNumbered(columns, count));
    if (rows_.empty()) continue;
    GatherRowColumns(columns, rows_, columns);
    return rows_.size();
  }
}

// Uses `columns` as room to work in.
absl::Status RowSieve::SortSpilled(WritableRowColumns columns) {
  sorter_.emplace(width_, context_);
  places_.resize(kBatchRows);
  std::vector<TermId*> numbered(columns.begin(), columns.end());
  numbered.push_back(places_.data());
  while (true) {
    ASSIGN_OR_RETURN(const size_t count, ReadSpilled(numbered));
    if (count == 0) return absl::OkStatus();
    RETURN_IF_ERROR(sorter_->Add(std::span(places_).first(count), columns));
  }
}

absl::StatusOr<size_t> RowSieve::ReadRest(WritableRowColumns columns) {
  if (mode_ != Mode::kKeepOrder) return ReadSpilled(columns);
  if (!sorter_) RETURN_IF_ERROR(SortSpilled(columns));
  return sorter_->Read(columns);
}

}  // namespace tercet::sparql
