// Triples as the reasoner sees them: any ID may stand anywhere.
#pragma once

#include <array>

#include "base/hash.h"
#include "source/key.h"

namespace tercet::reason {

// In the sequence of one of kTripleOrders, which is spo unless said otherwise.
struct Triple {
  std::array<TermId, 3> ids;

  TermId& operator[](size_t column) { return ids[column]; }
  TermId operator[](size_t column) const { return ids[column]; }

  static Triple Of(const source::Key& key) { return {{key[0], key[1], key[2]}}; }
  source::Key key() const { return {{ids[0], ids[1], ids[2]}}; }
  uint64_t Hash() const {
    return base::Mix(ids[0].bits() +
                     base::Mix(ids[2].bits() + (ids[1].bits() * 0x9E3779B97F4A7C15)));
  }

  friend bool operator==(const Triple&, const Triple&) = default;
  friend bool operator<(const Triple& a, const Triple& b) {
    if (a[0] != b[0]) return a[0].bits() < b[0].bits();
    return a[1] != b[1] ? a[1].bits() < b[1].bits() : a[2].bits() < b[2].bits();
  }
};

struct TripleHash {
  size_t operator()(const Triple& triple) const { return triple.Hash(); }
};

// Each is the one before, turned by a column.
inline constexpr std::array<IndexOrder, 3> kTripleOrders = {IndexOrder::kSpo, IndexOrder::kPos,
                                                            IndexOrder::kOsp};
constexpr bool IsTripleOrder(IndexOrder order) { return order <= IndexOrder::kOsp; }

// The triple of a key in `order`.
inline Triple FromOrder(IndexOrder order, const Triple& key) {
  const size_t turn = 3 - static_cast<size_t>(order);
  return {{key[turn % 3], key[(turn + 1) % 3], key[(turn + 2) % 3]}};
}

// The number of first columns for which a range allows one ID alone.
inline size_t PinnedColumns(const source::KeyRange& range) {
  size_t columns = 0;
  while (columns < 3 && range.first[columns] == range.last[columns]) ++columns;
  return columns;
}

// No reader meets these two kinds of ID. The first stands for all members of a large group of equal
// terms: see groups.h. The second links the start of a list with each of its cells.
inline constexpr auto kGroupTag = static_cast<IdTag>(14);
inline constexpr TermId kListCell(static_cast<IdTag>(13), 1);

constexpr bool IsGroup(TermId id) { return id.tag() == kGroupTag; }
constexpr bool IsLiteral(TermId id) { return id.tag() > IdTag::kBlank && id < kListCell; }
inline bool HasGroup(const Triple& t) { return IsGroup(t[0]) || IsGroup(t[1]) || IsGroup(t[2]); }

// The IDs that RDF allows at a position are those below this.
constexpr TermId LimitAt(size_t position) {
  if (position == source::kObject) return kListCell;
  return {position == source::kSubject ? IdTag::kLiteral : IdTag::kBlank, 0};
}
inline bool IsRdf(const Triple& t) {
  return t[0] < LimitAt(0) && t[1] < LimitAt(1) && t[2] < LimitAt(2);
}

}  // namespace tercet::reason
