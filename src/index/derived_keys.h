// Where inferences are stored: sets of triples, each in the orders spo, pos and osp.
#pragma once

#include <memory>

#include "kv/change_set.h"
#include "kv/snapshot.h"
#include "source/source.h"

namespace tercet::index {

// These numbers are stored. The first has the families `derived`, `derived_pos` and `derived_osp`,
// and the others share `reasoner`.
enum class DerivedPart : uint8_t {
  // Inferred triples, as readers see them.
  kVisible,
  // Those that RDF does not allow, but from which others may follow.
  kGeneral,
  // Those that have a large group of equal terms in them, asserted or inferred.
  kGrouped,
  // The asserted triples that those stand for.
  kCovered,
  // (group, group, member).
  kMembers,
  // (term, term, term), for each that the rules name.
  kVocabulary,
};
inline constexpr size_t kDerivedPartCount = static_cast<size_t>(DerivedPart::kVocabulary) + 1;

// A part that has `count` triples, as a default graph.
std::shared_ptr<const source::KeySet> DerivedKeys(std::shared_ptr<const kv::Snapshot> snapshot,
                                                  DerivedPart part, uint64_t count);

// Keys must come strictly ascending. See kv::ChangeSet::NewWriter.
class DerivedWriter {
 public:
  DerivedWriter(kv::ChangeSet& changes, DerivedPart part, IndexOrder order);

  absl::Status Set(const source::Key& key, bool present);
  absl::Status Finish() { return writer_->Finish(); }

 private:
  std::unique_ptr<kv::SortedWriter> writer_;
  // The part's prefix, and room for a key.
  std::string key_;
};

}  // namespace tercet::index
