#include "source/key.h"

namespace tercet {

IndexOrder ChooseIndex(const IdPattern& pattern) {
  // Each group of orders is declared as SPO, POS, OSP.
  int rotation = 0;
  if (pattern.object && !pattern.predicate) {
    rotation = 2;
  } else if (pattern.predicate && !pattern.subject) {
    rotation = 1;
  }
  IndexOrder group = IndexOrder::kSpog;
  if (pattern.graph) group = pattern.graph->empty() ? IndexOrder::kSpo : IndexOrder::kGspo;
  return static_cast<IndexOrder>(static_cast<int>(group) + rotation);
}

std::string_view IndexName(IndexOrder order) {
  constexpr std::array<std::string_view, source::kOrderCount> kNames = {
      "spo", "pos", "osp", "gspo", "gpos", "gosp", "spog", "posg", "ospg", "graphs"};
  return kNames[static_cast<size_t>(order)];
}

namespace source {

KeyRange RangeOf(IndexOrder order, const IdPattern& pattern) {
  const std::array<const std::optional<TermId>*, 4> ids = {&pattern.subject, &pattern.predicate,
                                                           &pattern.object, &pattern.graph};
  const Layout& layout = LayoutOf(order);
  KeyRange range;
  for (size_t column = 0; column < layout.width; ++column) {
    const std::optional<TermId>& id = *ids[layout.positions[column]];
    if (!id) break;
    range.first[column] = range.last[column] = *id;
  }
  return range;
}

}  // namespace source
}  // namespace tercet
