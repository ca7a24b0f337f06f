#include "dense/terms.h"

#include "base/hash.h"
#include "base/status.h"
#include "dense/key_cursor.h"
#include "dense/term_block.h"
#include "source/inline_id.h"

namespace tercet::dense {
namespace {

// Keeps the block that it read last.
class HeapReader {
 public:
  explicit HeapReader(const BlockIndex& heap) : heap_(heap) {}

  // False if there is no such term, and after a failure.
  bool Get(uint64_t sequence, SplitTerm& term) {
    const uint64_t number = sequence / kSequencesPerBlock;
    if (number != number_) {
      if (number >= heap_.blocks()) return false;
      BlockEntry entry;
      if (!heap_.Get(number, entry)) [[unlikely]] {
        failed_ = true;
        return false;
      }
      block_ = TermBlock(entry);
      number_ = number;
    }
    return block_.Get(sequence % kSequencesPerBlock, term);
  }
  absl::Status status() const { return failed_ ? heap_.Failure() : absl::OkStatus(); }

 private:
  const BlockIndex& heap_;
  uint64_t number_ = BlockIndex::kNoBlock;
  TermBlock block_;
  bool failed_ = false;
};

IdTag TagOf(const SplitTerm& term) {
  const char code = term.code();
  return source::StoredTag(rdf::TermView({&code, 1}));
}

}  // namespace

absl::Status Terms::FindStored(std::span<const rdf::TermView> terms, std::span<TermId> ids) const {
  HeapReader heap(heap_);
  KeyCursor<2> candidates(lookup_);
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!ids[i].empty() || terms[i].empty()) continue;
    const TermId hash(LookupHash(base::Hash(terms[i].encoded()), lookup_.rows()));
    candidates.Seek(source::KeyRange::WithPrefix({{hash}}, 1));
    while (ids[i].empty()) {
      TermId sequence;
      ASSIGN_OR_RETURN(const size_t count, candidates.Next({nullptr, &sequence}, 1));
      if (count == 0) break;
      if (SplitTerm term; heap.Get(sequence.bits(), term) && term == terms[i].encoded()) {
        ids[i] = TermId(TagOf(term), sequence.bits());
      }
    }
  }
  return heap.status();
}

absl::Status Terms::DecodeStored(std::span<const TermId> ids, source::TermList& terms) const {
  HeapReader heap(heap_);
  for (size_t i = 0; i < ids.size(); ++i) {
    const TermId id = ids[i];
    if (id.empty() || id.is_inline() || !terms[i].empty()) continue;
    if (i > 0 && id == ids[i - 1]) {
      terms.Repeat(i, i - 1);
    } else if (SplitTerm term; heap.Get(id.payload(), term) && TagOf(term) == id.tag()) {
      terms.Set(i, term.start, term.rest);
    }
  }
  return heap.status();
}

absl::Status Terms::Scan(uint64_t first_sequence, const source::TermVisitor& visit) const {
  std::string text;
  BlockEntry entry;
  for (uint64_t number = first_sequence / kSequencesPerBlock; number < heap_.blocks(); ++number) {
    if (!heap_.Get(number, entry)) return heap_.Failure();
    const TermBlock block(entry);
    for (size_t place = 0; place < kSequencesPerBlock && entry.rows > 0; ++place) {
      const uint64_t sequence = (number * kSequencesPerBlock) + place;
      if (SplitTerm term; sequence >= first_sequence && block.Get(place, term)) {
        RETURN_IF_ERROR(visit(sequence, rdf::TermView(text.assign(term.start).append(term.rest))));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace tercet::dense
