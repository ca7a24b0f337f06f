// Rows that wait on disk, divided by their hashes.
#pragma once

#include <memory>
#include <vector>

#include "base/file.h"
#include "sparql/exec/row_table.h"

namespace tercet::sparql {

// Rows with equal keys end up in one part, in the order in which they were written. Rows written
// while a part is being read form smaller parts, so any number of rows comes to fit a table. Its
// buffers take about 1 MiB, from the first write on.
class RowSpill {
 public:
  // The key is the first `key_width` of the `width` columns, of which there is at least one.
  RowSpill(size_t width, size_t key_width, const Context& context);

  // Writes the chosen rows, which ascend.
  absl::Status Write(RowColumns columns, std::span<const uint32_t> rows);
  // Moves to a part that has not been read. Returns false if there is none.
  absl::StatusOr<bool> NextPart();
  // Reads up to kBatchRows rows of that part, and none at its end.
  absl::StatusOr<size_t> Read(WritableRowColumns columns);

 private:
  struct Block {
    uint64_t offset;
    size_t rows;
  };
  // The parts that are written together share a file, which goes with the last of them.
  struct Part {
    std::shared_ptr<const base::File> file;
    std::vector<Block> blocks;
    int depth = 0;
  };
  struct OpenPart {
    Part part;
    std::vector<TermId> buffer;
  };

  absl::Status WriteBlock(OpenPart& open);

  const size_t width_;
  const size_t key_width_;
  const size_t block_rows_;
  const Context& context_;
  std::vector<OpenPart> writing_;
  uint64_t file_bytes_ = 0;
  std::vector<Part> waiting_;
  Part reading_;
  size_t next_block_ = 0;
  std::vector<TermId> block_;
};

}  // namespace tercet::sparql
