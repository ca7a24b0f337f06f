// A hash table of rows of IDs.
#pragma once

#include <cstdint>
#include <span>

#include "base/array.h"
#include "sparql/runtime/batch.h"
#include "sparql/runtime/context.h"

namespace tercet::sparql {

// Up to kBatchRows rows, as one array for each column.
using RowColumns = std::span<const TermId* const>;
using WritableRowColumns = std::span<TermId* const>;

// Sets the first `count` hashes to those of the rows.
void HashRowColumns(RowColumns columns, size_t count, uint64_t* hashes);

// Numbers distinct rows in the order in which they arrive. Its owner answers for its memory.
class RowTable {
 public:
  static constexpr uint32_t kAbsent = ~uint32_t{0};

  // With a width of 0 there is one possible row.
  explicit RowTable(size_t width) : width_(width) {}

  size_t size() const { return size_; }
  // The rows from `number` on, one after another. Reserve moves them.
  const TermId* row(size_t number) const { return rows_.data() + (number * width_); }

  // The most memory that it holds during and after Reserve(`more`). If it cannot number so many
  // rows, that is more than any account has.
  uint64_t BytesWith(size_t more) const;
  // Makes room for `more` rows. Moving a large table takes long, so it checks the limits.
  absl::Status Reserve(size_t more, const Context& context);

  // Sets `numbers[i]` to the number of row i, which it adds if it is new. There must be room.
  void Insert(RowColumns columns, std::span<uint32_t> numbers);
  // Likewise, but gives kAbsent for a new row.
  void Find(RowColumns columns, std::span<uint32_t> numbers);
  // Takes constant time, and frees all but a little memory.
  void Clear();

 private:
  // A row's place is given by the top bits of its hash, so that growing reads and writes in order.
  struct Entry {
    uint32_t hash;
    uint32_t number;
  };

  size_t EntriesFor(size_t rows) const;
  template <bool kInserts>
  void LookUp(RowColumns columns, std::span<uint32_t> numbers);
  // A `kWidth` of 0 stands for any.
  template <bool kInserts, size_t kWidth>
  void Probe(RowColumns columns, std::span<uint32_t> numbers);

  size_t width_;
  size_t size_ = 0;
  int shift_ = 0;
  base::Array<Entry> entries_;
  base::Array<TermId> rows_;
};

}  // namespace tercet::sparql
