// From batches of IDs to rows of terms.
#pragma once

#include <span>
#include <vector>

#include "sparql/results/template.h"

namespace tercet::sparql {

// Decodes a slice of a batch at a time. Slices start small, and grow while their text stays short.
class RowReader {
 public:
  RowReader(OperatorPtr input, std::vector<Variable> columns, Context& context)
      : input_(std::move(input)),
        columns_(std::move(columns)),
        context_(context),
        decoder_(context),
        terms_(context.scratch()) {}

  // Whether a row is decoded and ready to take.
  bool has_row() const { return taken_ < decoded_; }
  // Makes a row ready unless the input has ended. After an error, do not use the reader again.
  absl::Status Fill() { return has_row() ? absl::OkStatus() : DecodeSlice(); }
  // There must be a row. The views last until the next Fill.
  std::span<const rdf::TermView> Take() {
    return std::span(views_).subspan(columns_.size() * taken_++, columns_.size());
  }

  // Passes over the remaining rows without decoding them, and counts them.
  absl::StatusOr<uint64_t> Discard();

 private:
  absl::Status NextBatch();
  absl::Status DecodeSlice();

  OperatorPtr input_;
  std::vector<Variable> columns_;
  Context& context_;
  TermDecoder decoder_;

  bool ended_ = false;
  const Batch* batch_ = nullptr;
  size_t undecoded_ = 0;  // The rows at the end of the batch that no slice has had.
  size_t slice_rows_ = 16;

  std::vector<TermId> ids_;
  source::TermList terms_;
  std::vector<rdf::TermView> views_;
  size_t decoded_ = 0;
  size_t taken_ = 0;
};

}  // namespace tercet::sparql
