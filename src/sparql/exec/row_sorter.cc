#include "sparql/exec/row_sorter.h"

#include <algorithm>
#include <array>

namespace tercet::sparql {
namespace {

// A piece of this size sorts in some milliseconds.
constexpr uint64_t kSortPieceRows = uint64_t{1} << 15;
constexpr uint64_t kSortPieceBytes = 4 * base::kMiB;
constexpr uint64_t kMergedBytesPerCheck = 256 * base::kKiB;
constexpr size_t kMostRunsMerged = 256;
constexpr size_t kFewestRunsMerged = 2;

}  // namespace

absl::Status RowSorter::Add(std::span<const std::string_view> keys, RowColumns columns) {
  for (const std::string_view key : keys) {
    longest_key_bytes_ = std::max(longest_key_bytes_, key.size());
  }
  RETURN_IF_ERROR(piece_.Add(keys, columns, bound_));
  largest_piece_bytes_ = std::max(largest_piece_bytes_, piece_.bytes());
  // Sorting the piece makes a copy of it.
  if (!claim_.Request(memory_run_bytes_ + largest_piece_bytes_ + piece_.bytes())) return Spill();
  if (piece_.rows() < std::min(kSortPieceRows, limit_) && piece_.bytes() < kSortPieceBytes) {
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(SortThePiece());
  // Waiting for twice the limit keeps the cost for each row constant.
  const bool has_surplus = memory_run_rows_ / (bound_ ? 2 : 1) >= limit_;
  return has_surplus ? DropRowsPastLimit() : absl::OkStatus();
}

absl::Status RowSorter::Add(std::span<const TermId> keys, RowColumns columns) {
  std::array<std::array<char, sizeof(TermId)>, kBatchRows> bytes;
  std::array<std::string_view, kBatchRows> views;
  for (size_t row = 0; row < keys.size(); ++row) {
    base::StoreBigEndian(keys[row].bits(), bytes[row].data());
    views[row] = {bytes[row].data(), bytes[row].size()};
  }
  return Add(std::span(views).first(keys.size()), columns);
}

absl::Status RowSorter::SortThePiece() {
  if (piece_.rows() == 0) return absl::OkStatus();
  ASSIGN_OR_RETURN(SortRun run, piece_.TakeRun(limit_));
  memory_run_rows_ += run.rows;
  memory_run_bytes_ += run.memory.size();
  memory_runs_.push_back(std::move(run));
  return context_.CheckLimits();
}

absl::Status RowSorter::DropRowsPastLimit() {
  if (!claim_.Request((2 * memory_run_bytes_) + largest_piece_bytes_)) return Spill();
  ASSIGN_OR_RETURN(SortRun run, Merge(memory_runs_, /*to_disk=*/false));
  memory_run_rows_ = run.rows;
  memory_run_bytes_ = run.memory.size();
  memory_runs_.clear();
  memory_runs_.push_back(std::move(run));
  return absl::OkStatus();
}

absl::Status RowSorter::Spill() {
  RETURN_IF_ERROR(SortThePiece());
  piece_ = SortPiece(width_);
  largest_piece_bytes_ = 0;
  if (!writer_) RETURN_IF_ERROR(StartFile());
  ASSIGN_OR_RETURN(SortRun run, Merge(memory_runs_, /*to_disk=*/true));
  if (run.rows > 0) disk_runs_.push_back(std::move(run));
  memory_runs_.clear();
  memory_run_rows_ = 0;
  memory_run_bytes_ = 0;
  claim_.Release();
  return absl::OkStatus();
}

absl::Status RowSorter::StartFile() {
  ASSIGN_OR_RETURN(base::File file, base::File::CreateTemporary(context_.scratch()->directory));
  writer_.emplace(std::make_shared<base::File>(std::move(file)), 0, SortMerge::kBufferBytes);
  return absl::OkStatus();
}

absl::StatusOr<SortRun> RowSorter::Merge(std::span<const SortRun> runs, bool to_disk) {
  SortRun merged;
  if (!to_disk) RETURN_IF_ERROR(merged.memory.Reserve(memory_run_bytes_));
  const uint64_t begin = to_disk ? writer_->offset() : 0;
  uint64_t unchecked_bytes = 0;
  SortMerge merge(runs, width_);
  for (; !merge.at_end(); merge.Advance()) {
    const std::string_view bytes = merge.record().bytes(width_);
    if (to_disk) {
      writer_->Write(bytes);
    } else {
      merged.memory.AppendReserved(bytes);
    }
    if (++merged.rows == limit_) {
      if (!bound_ || merge.record().key() < *bound_) bound_ = merge.record().key();
      break;
    }
    unchecked_bytes += bytes.size();
    if (unchecked_bytes >= kMergedBytesPerCheck) {
      unchecked_bytes = 0;
      RETURN_IF_ERROR(context_.CheckLimits());
    }
  }
  RETURN_IF_ERROR(merge.status());
  if (to_disk) {
    ASSIGN_OR_RETURN(merged.disk, writer_->Flush(begin));
  }
  return merged;
}

// Merges runs on disk until there is memory to read them all at once.
absl::Status RowSorter::MergeUntilFew() {
  const uint64_t bytes_per_run =
      SortMerge::kBufferBytes + SortRecord::SizeFor(longest_key_bytes_, width_);
  size_t most = std::clamp(disk_runs_.size(), kFewestRunsMerged, kMostRunsMerged);
  while (most > kFewestRunsMerged && !claim_.Request(most * bytes_per_run)) --most;
  while (disk_runs_.size() > most) {
    // With a file for each pass, the space of the pass before is freed.
    RETURN_IF_ERROR(StartFile());
    std::vector<SortRun> merged;
    for (std::span<const SortRun> rest = disk_runs_; !rest.empty();) {
      RETURN_IF_ERROR(context_.CheckLimits());
      const size_t count = std::min(most, rest.size());
      ASSIGN_OR_RETURN(SortRun run, Merge(rest.first(count), /*to_disk=*/true));
      merged.push_back(std::move(run));
      rest = rest.subspan(count);
    }
    disk_runs_ = std::move(merged);
  }
  return absl::OkStatus();
}

absl::Status RowSorter::StartReading() {
  if (disk_runs_.empty()) {
    RETURN_IF_ERROR(SortThePiece());
    piece_ = SortPiece(width_);
    output_.emplace(memory_runs_, width_);
  } else {
    RETURN_IF_ERROR(Spill());
    RETURN_IF_ERROR(MergeUntilFew());
    output_.emplace(disk_runs_, width_);
  }
  return absl::OkStatus();
}

absl::StatusOr<size_t> RowSorter::Read(WritableRowColumns columns) {
  RETURN_IF_ERROR(context_.CheckLimits());
  if (!output_) RETURN_IF_ERROR(StartReading());
  const size_t wanted = std::min<uint64_t>(kBatchRows, limit_ - rows_read_);
  size_t count = 0;
  for (; count < wanted && !output_->at_end(); ++count, output_->Advance()) {
    const SortRecord record = output_->record();
    for (size_t column = 0; column < width_; ++column) columns[column][count] = record.id(column);
  }
  RETURN_IF_ERROR(output_->status());
  rows_read_ += count;
  return count;
}

}  // namespace tercet::sparql
