// An external merge sort of rows of IDs.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "sparql/exec/sort_run.h"

namespace tercet::sparql {

// Sorts by keys of bytes, and keeps rows with equal keys in the order of arrival. It sorts small
// pieces and merges them, so it can check the limits all along. Runs go to disk when memory is
// short.
class RowSorter {
 public:
  static constexpr uint64_t kNoLimit = std::numeric_limits<uint64_t>::max();

  // Only the first `limit` rows are kept, which must be one at least.
  RowSorter(size_t width, const Context& context, uint64_t limit = kNoLimit)
      : width_(width), limit_(limit), context_(context), claim_(context), piece_(width) {}

  // Once it is set, only rows with lesser keys can be among the first. It only falls.
  const std::optional<std::string>& bound() const { return bound_; }

  // Adds a row for each key. No key may be the start of a different one.
  absl::Status Add(std::span<const std::string_view> keys, RowColumns columns);
  // Likewise with the bits of IDs as the keys.
  absl::Status Add(std::span<const TermId> keys, RowColumns columns);
  // After the last Add, reads up to kBatchRows rows, and none at the end.
  absl::StatusOr<size_t> Read(WritableRowColumns columns);

 private:
  absl::Status SortThePiece();
  absl::Status DropRowsPastLimit();
  absl::Status Spill();
  absl::Status StartFile();
  absl::StatusOr<SortRun> Merge(std::span<const SortRun> runs, bool to_disk);
  absl::Status MergeUntilFew();
  absl::Status StartReading();

  const size_t width_;
  const uint64_t limit_;
  const Context& context_;
  MemoryClaim claim_;
  std::optional<std::string> bound_;
  size_t longest_key_bytes_ = 0;

  // Each row is in one of these three, from the newest to the oldest.
  SortPiece piece_;
  std::vector<SortRun> memory_runs_;
  std::vector<SortRun> disk_runs_;

  uint64_t largest_piece_bytes_ = 0;
  uint64_t memory_run_rows_ = 0;
  uint64_t memory_run_bytes_ = 0;
  std::optional<base::SpillWriter> writer_;
  std::optional<SortMerge> output_;
  uint64_t rows_read_ = 0;
};

}  // namespace tercet::sparql
