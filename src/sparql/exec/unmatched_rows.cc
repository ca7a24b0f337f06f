#include "sparql/exec/unmatched_rows.h"

#include <algorithm>
#include <array>
#include <utility>

namespace tercet::sparql {

void UnmatchedRows::Add(const Batch& left, Batch& matches, const uint16_t* rows) {
  left_ = &left;
  matches_ = &matches;
  rows_ = rows;
  next_match_ = 0;
}

void UnmatchedRows::End(const Batch& left) {
  left_ = &left;
  matches_ = nullptr;
}

Batch* UnmatchedRows::Next() {
  if (left_ == nullptr) return nullptr;
  const Batch& left = *left_;
  if (matches_ == nullptr) {
    left_ = nullptr;
    const size_t first = std::exchange(next_row_, 0);
    for (size_t column = 0; column < out_.variables().size(); ++column) {
      const TermId* const ids = left.Get(out_.variables()[column]);
      std::copy(ids + first, ids + left.size, out_.column(column));
    }
    return first == left.size ? nullptr : out_.View(left.size - first);
  }

  // For each row to give, whether it is a match, and its place in `matches_` or in `left`.
  std::array<uint8_t, kBatchRows> is_match;
  std::array<uint16_t, kBatchRows> places;
  size_t size = 0;
  size_t match = next_match_;
  size_t row = next_row_;
  for (const size_t matches = matches_->size; size < kBatchRows && match < matches; ++size) {
    const size_t matched = row >= rows_[match] ? 1 : 0;
    is_match[size] = matched;
    places[size] = matched != 0 ? match : row;
    row += row <= rows_[match] ? 1 : 0;
    match += matched;
  }
  const bool has_only_matches = next_match_ == 0 && size == match && match == matches_->size;
  next_match_ = match;
  next_row_ = row;
  if (match == matches_->size) left_ = nullptr;
  if (size == 0) return nullptr;
  if (has_only_matches) return matches_;
  for (size_t column = 0; column < out_.variables().size(); ++column) {
    const Variable variable = out_.variables()[column];
    const std::array<const TermId*, 2> from = {left.Get(variable), matches_->Get(variable)};
    TermId* const to = out_.column(column);
    for (size_t i = 0; i < size; ++i) to[i] = from[is_match[i]][places[i]];
  }
  return out_.View(size);
}

}  // namespace tercet::sparql
