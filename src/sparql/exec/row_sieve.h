// Removes repeats from a stream of rows, for DISTINCT in queries and in aggregates.
#pragma once

#include <optional>
#include <vector>

#include "sparql/exec/row_block.h"
#include "sparql/exec/row_sorter.h"
#include "sparql/exec/row_spill.h"

namespace tercet::sparql {

// Passes each new row at once while its table can grow. After that, the rows that the table lacks
// are put off: they go to disk, and come back without repeats when the stream has ended.
class RowSieve {
 public:
  enum class Mode : uint8_t {
    kAnyOrder,
    kKeepOrder,   // Rows that were put off come back in the order of their first occurrences.
    kBestEffort,  // It forgets rows rather than put any off, so repeats may pass.
  };

  RowSieve(size_t width, Mode mode, const Context& context);

  // Of `count` rows, gives those that pass now, ascending. They last until the next call.
  absl::StatusOr<std::span<const uint32_t>> Sift(RowColumns columns, size_t count);
  // After the last Sift, reads up to kBatchRows of the rows that were put off, and none at the end.
  absl::StatusOr<size_t> ReadRest(WritableRowColumns columns);

 private:
  bool HasRoomFor(size_t count);
  void Forget();
  // Like Sift, with the columns that the spill has.
  absl::Status SiftNumbered(RowColumns columns, size_t count);
  absl::StatusOr<size_t> ReadSpilled(WritableRowColumns columns);
  absl::Status SortSpilled(WritableRowColumns columns);

  const size_t width_;
  const Mode mode_;
  const Context& context_;
  MemoryClaim claim_;
  // A row of the table stands for 64 neighbouring IDs in the first column, and has a bit for each.
  // IDs are mostly dense, so that makes it many times smaller.
  RowTable table_;
  base::Array<uint64_t> seen_;
  std::vector<const TermId*> keys_;
  bool is_full_ = false;
  RowSpill spill_;
  std::vector<uint32_t> rows_;

  // To keep the order, a spilled row has its place in the stream as a last column.
  std::vector<TermId> places_;
  uint64_t next_place_ = 0;
  std::optional<RowSorter> sorter_;
};

}  // namespace tercet::sparql
