// What a join does with the matches of each row on its left.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "source/inline_id.h"
#include "sparql/runtime/batch.h"

namespace tercet::sparql {

enum class JoinKind : uint8_t {
  kInner,  // Gives the row with each match.
  kLeft,   // The same, and the row alone if it has none.
  kSemi,   // Gives the row if it has any.
  kAnti,   // Gives the row if it has none.
  kMark,   // Gives the row, with a variable that says whether it has any.
};

// Remembers which rows of the left batch have matched, and makes what is due at the batch's end.
class MatchedRows {
 public:
  MatchedRows(JoinKind kind, Variable mark) : kind_(kind), mark_(mark) {}

  // Whether one match settles a row.
  bool first_is_enough() const { return kind_ != JoinKind::kInner && kind_ != JoinKind::kLeft; }
  bool Has(size_t row) const { return matched_[row]; }
  void Add(size_t row) { matched_[row] = true; }

  // Changes `left` into the rows that are due and returns it, or null if there are none. Then it
  // is ready for the next batch.
  Batch* Finish(Batch& left) {
    if (kind_ == JoinKind::kInner) return nullptr;
    const size_t size = left.size;
    if (kind_ == JoinKind::kMark) {
      marks_.resize(left.size);
      for (size_t row = 0; row < left.size; ++row) marks_[row] = source::BooleanId(matched_[row]);
      left.columns.push_back({mark_, marks_.data()});
    } else {
      std::array<uint32_t, kBatchRows> rows;
      size_t count = 0;
      for (uint32_t row = 0; row < size; ++row) {
        rows[count] = row;
        count += matched_[row] == (kind_ == JoinKind::kSemi) ? 1 : 0;
      }
      left.Keep({rows.data(), count});
    }
    std::fill_n(matched_.begin(), size, false);
    return left.size > 0 ? &left : nullptr;
  }

 private:
  JoinKind kind_;
  Variable mark_;
  std::array<bool, kBatchRows> matched_ = {};
  std::vector<TermId> marks_;
};

}  // namespace tercet::sparql
