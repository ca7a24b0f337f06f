// Puts the rows that an OPTIONAL leaves unmatched in their places among the matches.
#pragma once

#include <span>

#include "sparql/runtime/batch.h"

namespace tercet::sparql {

// So the result has the order of the left side, wherever its batches happen to end.
class UnmatchedRows {
 public:
  explicit UnmatchedRows(std::span<const Variable> output) : out_(output) {}

  // `rows` has the row of `left` that each of `matches` extends. They ascend, also from call to
  // call. The arguments must last until Next gives null.
  void Add(const Batch& left, Batch& matches, const uint16_t* rows);
  // Says that `left` has no more matches. The next call is for another batch.
  void End(const Batch& left);
  // The next of the rows that are due, or null.
  Batch* Next();

 private:
  BatchBuffer out_;
  const Batch* left_ = nullptr;
  // Null after End.
  Batch* matches_ = nullptr;
  const uint16_t* rows_ = nullptr;
  size_t next_match_ = 0;
  // The first row of the left batch that has been neither matched nor given.
  size_t next_row_ = 0;
};

}  // namespace tercet::sparql
