// The one read interface: everything that reads a store reads a Source.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "source/key.h"
#include "source/term_list.h"
#include "source/value_zone.h"

namespace tercet::source {

// Where a cursor puts each column of its keys. A null column is left out.
using Columns = std::array<TermId*, kMaxKeyWidth>;

// The same columns from a later row on.
inline Columns ColumnsFrom(Columns columns, size_t row) {
  for (TermId*& column : columns) {
    if (column != nullptr) column += row;
  }
  return columns;
}

// Reads the keys of one order, ascending. Its KeySet must outlive it. One thread at a time uses it.
class Cursor {
 public:
  virtual ~Cursor() = default;

  // Moves to the start of `range`, forwards or back. Call it before the first Next.
  virtual void Seek(const KeyRange& range) = 0;
  // Writes up to `capacity` keys and returns their number, which is less only at the range's end.
  virtual absl::StatusOr<size_t> Next(const Columns& columns, size_t capacity) = 0;

  static constexpr size_t kMostHints = 16;
  // Says where the next seeks will start, so that their misses of the processor's cache can
  // overlap.
  virtual void Hint(std::span<const Key> /*firsts*/) {}
};

// An unchanging set of statements and graph names, in every order. Threads may share one.
class KeySet {
 public:
  virtual ~KeySet() = default;

  virtual std::unique_ptr<Cursor> OpenCursor(IndexOrder order) const = 0;
  // The exact number of keys, which may take a scan.
  virtual absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const = 0;
  // A quick guess at that number. It is 0 only if there are none.
  virtual absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const = 0;
  // Sets `found[i]` to whether `keys[i]` is in the set. Sorted keys are the fastest.
  virtual absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                                std::vector<bool>& found) const = 0;

  // Whether it reads arrays: a key takes a nanosecond or two, a seek a hundred, and Count no scan.
  virtual bool IsFast() const { return false; }
  // Up to `count` keys of the range, ascending and spread about evenly by rank. Some may have been
  // removed from the set. There are none if keys cannot be found by rank.
  virtual absl::StatusOr<std::vector<Key>> Sample(IndexOrder /*order*/, const KeyRange& /*range*/,
                                                  size_t /*count*/) const {
    return std::vector<Key>();
  }
};

// An unchanging map between terms and IDs. Threads may share one.
class TermTable {
 public:
  virtual ~TermTable() = default;

  // Sets `ids[i]` to the ID of `terms[i]`, which is in its stored form, or empty if it has none.
  absl::Status Find(std::span<const rdf::TermView> terms, std::span<TermId> ids) const;
  // Makes `terms[i]` the term of `ids[i]`. An empty or unknown ID gives an empty term.
  absl::Status Decode(std::span<const TermId> ids, TermList& terms) const;

  // The parts of the above that need the table: they fill in the results that are still empty,
  // where they can.
  virtual absl::Status FindStored(std::span<const rdf::TermView> terms,
                                  std::span<TermId> ids) const = 0;
  virtual absl::Status DecodeStored(std::span<const TermId> ids, TermList& terms) const = 0;

  // For the ID of a stored number or time: a zone that starts no later, if the table keeps zones.
  virtual std::optional<ValueZone> ZoneOf(TermId /*id*/) const { return std::nullopt; }
};

using TermVisitor = std::function<absl::Status(uint64_t sequence, rdf::TermView term)>;

// The terms that a store has numbered.
class Dictionary : public TermTable {
 public:
  // Visits the terms from a sequence number on, ascending, until `visit` returns an error.
  virtual absl::Status Scan(uint64_t first_sequence, const TermVisitor& visit) const = 0;
};

// One version of a store.
struct Source {
  std::shared_ptr<const KeySet> keys;
  std::shared_ptr<const TermTable> terms;
  std::shared_ptr<const Prefixes> prefixes;
  // Whether stored text is in NFC, so that a term must be brought to it before it is looked up.
  bool nfc = true;

  // Like TermTable::Find, for terms as a user wrote them.
  absl::Status FindAsWritten(std::span<const rdf::TermView> written, std::span<TermId> ids) const;
};

// Sets `found[i]` to whether `keys` has `entries[i]`, which is a statement or a GraphEntry.
absl::Status ContainsEntries(const KeySet& keys, std::span<const IdStatement> entries,
                             std::vector<bool>& found);

// Counts the keys in a range by reading them, and stops at `limit`.
absl::StatusOr<uint64_t> CountByScan(const KeySet& keys, IndexOrder order, const KeyRange& range,
                                     uint64_t limit);

}  // namespace tercet::source
