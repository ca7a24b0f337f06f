#include "sparql/results/row_reader.h"

#include <algorithm>
#include <utility>

#include "base/status.h"

namespace tercet::sparql {
namespace {

constexpr size_t kDecodedBytesPerSlice = base::kMiB;

}  // namespace

absl::Status RowReader::NextBatch() {
  ASSIGN_OR_RETURN(batch_, input_->Next());
  ended_ = batch_ == nullptr;
  undecoded_ = ended_ ? 0 : batch_->size;
  return absl::OkStatus();
}

absl::Status RowReader::DecodeSlice() {
  if (undecoded_ == 0 && !ended_) RETURN_IF_ERROR(NextBatch());
  if (ended_) return absl::OkStatus();
  RETURN_IF_ERROR(context_.CheckLimits());

  const size_t width = columns_.size();
  const size_t rows = std::min(slice_rows_, undecoded_);
  ids_.resize(rows * width);
  for (size_t column = 0; column < width; ++column) {
    const TermId* ids = batch_->Get(columns_[column]) + (batch_->size - undecoded_);
    for (size_t row = 0; row < rows; ++row) ids_[(row * width) + column] = ids[row];
  }
  RETURN_IF_ERROR(decoder_.Decode(ids_, terms_));
  views_.resize(ids_.size());
  for (size_t i = 0; i < views_.size(); ++i) views_[i] = terms_[i];
  undecoded_ -= rows;
  decoded_ = rows;
  taken_ = 0;

  const size_t rows_that_fit = kDecodedBytesPerSlice * rows / (terms_.bytes() + 1);
  slice_rows_ = std::clamp<size_t>(rows_that_fit, 1, std::min(4 * slice_rows_, kBatchRows));
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> RowReader::Discard() {
  uint64_t count = decoded_ - std::exchange(taken_, decoded_);
  while (!ended_) {
    count += undecoded_;
    RETURN_IF_ERROR(NextBatch());
  }
  return count;
}

}  // namespace tercet::sparql
