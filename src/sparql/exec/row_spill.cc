#include "sparql/exec/row_spill.h"

#include <algorithm>
#include <array>
#include <bit>

#include "base/hash.h"

namespace tercet::sparql {
namespace {

constexpr int kSpillPartBits = 5;
constexpr size_t kSpillParts = size_t{1} << kSpillPartBits;
constexpr size_t kSpillBlockIds = 4096;

}  // namespace

RowSpill::RowSpill(size_t width, size_t key_width, const Context& context)
    : width_(width),
      key_width_(key_width),
      block_rows_(std::clamp<size_t>(kSpillBlockIds / std::max<size_t>(width, 1), 1, kBatchRows)),
      context_(context) {}

absl::Status RowSpill::Write(RowColumns columns, std::span<const uint32_t> rows) {
  if (rows.empty()) return absl::OkStatus();
  if (writing_.empty()) {
    ASSIGN_OR_RETURN(base::File file, base::File::CreateTemporary(context_.scratch()->directory));
    const Part part = {.file = std::make_shared<base::File>(std::move(file)),
                       .depth = reading_.depth + 1};
    writing_.assign(kSpillParts, {part, {}});
    file_bytes_ = 0;
  }
  std::array<uint64_t, kBatchRows> hashes;
  HashRowColumns(columns.first(key_width_), rows.back() + 1, hashes.data());
  for (const uint32_t row : rows) {
    // Each depth divides by other bits, and none by those that place a row in a table.
    const uint64_t bits = std::rotr(base::Mix(hashes[row]), kSpillPartBits * reading_.depth);
    OpenPart& open = writing_[bits % kSpillParts];
    for (const TermId* ids : columns) open.buffer.push_back(ids[row]);
    if (open.buffer.size() == block_rows_ * width_) RETURN_IF_ERROR(WriteBlock(open));
  }
  return absl::OkStatus();
}

absl::Status RowSpill::WriteBlock(OpenPart& open) {
  const std::string_view bytes(reinterpret_cast<const char*>(open.buffer.data()),
                               open.buffer.size() * sizeof(TermId));
  RETURN_IF_ERROR(open.part.file->WriteAt(file_bytes_, bytes));
  open.part.blocks.push_back({file_bytes_, open.buffer.size() / width_});
  file_bytes_ += bytes.size();
  open.buffer.clear();
  return absl::OkStatus();
}

absl::StatusOr<bool> RowSpill::NextPart() {
  for (OpenPart& open : writing_) {
    if (!open.buffer.empty()) RETURN_IF_ERROR(WriteBlock(open));
    if (!open.part.blocks.empty()) waiting_.push_back(std::move(open.part));
  }
  writing_.clear();
  reading_ = {};
  next_block_ = 0;
  if (waiting_.empty()) return false;
  // The newest goes first, so that one file for each depth is open at most.
  reading_ = std::move(waiting_.back());
  waiting_.pop_back();
  return true;
}

absl::StatusOr<size_t> RowSpill::Read(WritableRowColumns columns) {
  if (next_block_ == reading_.blocks.size()) return 0;
  RETURN_IF_ERROR(context_.CheckLimits());
  const Block block = reading_.blocks[next_block_++];
  block_.resize(block.rows * width_);
  const std::span bytes(reinterpret_cast<char*>(block_.data()), block_.size() * sizeof(TermId));
  ASSIGN_OR_RETURN(const size_t read, reading_.file->ReadAt(block.offset, bytes));
  if (read != bytes.size()) return base::DataLoss("a temporary file was cut short");
  for (size_t column = 0; column < width_; ++column) {
    for (size_t row = 0; row < block.rows; ++row) {
      columns[column][row] = block_[(row * width_) + column];
    }
  }
  return block.rows;
}

}  // namespace tercet::sparql
