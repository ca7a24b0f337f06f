#include "dictionary/stored_terms.h"

#include <algorithm>

#include "base/coding.h"
#include "base/merge_heap.h"
#include "base/status.h"
#include "source/inline_id.h"

namespace tercet::dictionary {
namespace {

// Sorts `places` by `key_at`, and returns where each run of equal keys starts, and then the end.
template <typename KeyAt>
std::vector<size_t> SortIntoRuns(std::vector<size_t>& places, KeyAt key_at) {
  if (!std::ranges::is_sorted(places, {}, key_at)) std::ranges::sort(places, {}, key_at);
  std::vector<size_t> starts;
  for (size_t i = 0; i < places.size(); ++i) {
    if (i == 0 || key_at(places[i]) != key_at(places[i - 1])) starts.push_back(i);
  }
  starts.push_back(places.size());
  return starts;
}

}  // namespace

absl::Status StoredTerms::FindStored(std::span<const rdf::TermView> terms,
                                     std::span<TermId> ids) const {
  std::vector<size_t> missing;
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!ids[i].empty() || terms[i].empty()) continue;
    const TermId cached = cache_ ? cache_->Find(terms[i]) : TermId();
    if (cached.empty()) {
      missing.push_back(i);
    } else if (cached.payload() < sequence_limit_) {
      ids[i] = cached;
    }
  }
  if (missing.empty()) return absl::OkStatus();

  const std::vector<size_t> runs =
      SortIntoRuns(missing, [&](size_t i) { return terms[i].encoded(); });
  std::vector<std::string_view> keys(runs.size() - 1);
  for (size_t run = 0; run < keys.size(); ++run) keys[run] = terms[missing[runs[run]]].encoded();
  bool damaged = false;
  RETURN_IF_ERROR(
      snapshot_->MultiGet(kv::Family::kStr2Id, keys, [&](size_t run, std::string_view value) {
        damaged |= value.size() != sizeof(TermId);
        if (damaged) return;
        const TermId id(base::LoadBigEndian(value.data()));
        for (size_t i = runs[run]; i < runs[run + 1]; ++i) ids[missing[i]] = id;
        if (cache_) cache_->RememberForFind(rdf::TermView(keys[run]), id);
      }));
  return damaged ? base::DataLoss("the dictionary holds a malformed ID; run tercet check")
                 : absl::OkStatus();
}

absl::Status StoredTerms::DecodeStored(std::span<const TermId> ids, source::TermList& terms) const {
  std::vector<size_t> missing;
  for (size_t i = 0; i < ids.size(); ++i) {
    const TermId id = ids[i];
    if (id.empty() || id.is_inline() || !terms[i].empty() || id.payload() >= sequence_limit_)
      continue;
    if (i > 0 && id == ids[i - 1] && !terms[i - 1].empty()) {
      terms.Repeat(i, i - 1);
    } else if (!cache_ || !cache_->Decode(id, terms, i)) {
      missing.push_back(i);
    }
  }
  if (missing.empty()) return absl::OkStatus();

  const std::vector<size_t> runs = SortIntoRuns(missing, [&](size_t i) { return ids[i].bits(); });
  std::vector<std::string_view> keys(runs.size() - 1);
  std::string key_bytes(keys.size() * sizeof(TermId), '\0');
  for (size_t run = 0; run < keys.size(); ++run) {
    char* key = &key_bytes[run * sizeof(TermId)];
    base::StoreBigEndian(ids[missing[runs[run]]].bits(), key);
    keys[run] = {key, sizeof(TermId)};
  }
  return snapshot_->MultiGet(kv::Family::kId2Str, keys, [&](size_t run, std::string_view value) {
    const size_t first = missing[runs[run]];
    terms.Set(first, rdf::TermView(value));
    for (size_t i = runs[run] + 1; i < runs[run + 1]; ++i) terms.Repeat(missing[i], first);
    if (cache_) cache_->RememberForDecode(rdf::TermView(value), ids[first]);
  });
}

absl::Status StoredTerms::Scan(uint64_t first_sequence, const source::TermVisitor& visit) const {
  // Each tag's terms ascend by sequence number.
  struct Tag {
    kv::Iterator iterator;
    uint64_t sequence = 0;

    bool Next() {
      if (!iterator.Next() || iterator.key().size() != sizeof(TermId)) return false;
      sequence = TermId(base::LoadBigEndian(iterator.key().data())).payload();
      return true;
    }
  };
  struct BySequence {
    bool operator()(const Tag& a, const Tag& b) const { return a.sequence < b.sequence; }
  };
  std::vector<Tag> tags;
  tags.reserve(source::kStoredTags.size());
  std::vector<Tag*> started;
  for (const IdTag tag : source::kStoredTags) {
    std::string first;
    std::string limit;
    base::AppendBigEndian(TermId(tag, first_sequence).bits(), first);
    base::AppendBigEndian(TermId(tag, sequence_limit_).bits(), limit);
    tags.push_back({snapshot_->NewIterator(kv::Family::kId2Str)});
    tags.back().iterator.Seek(first, limit);
    if (tags.back().Next()) started.push_back(&tags.back());
  }
  for (base::MergeHeap<Tag, BySequence> heap(started); !heap.empty();
       heap.Restore(heap.top().Next())) {
    const rdf::TermView term(heap.top().iterator.value());
    if (term.empty()) return base::DataLoss("the dictionary holds an empty term; run tercet check");
    RETURN_IF_ERROR(visit(heap.top().sequence, term));
  }
  for (const Tag& tag : tags) RETURN_IF_ERROR(tag.iterator.status());
  return absl::OkStatus();
}

absl::Status PutMapping(kv::Family family, rdf::TermView term, TermId id,
                        kv::SortedWriter& writer) {
  char bytes[sizeof(TermId)];
  base::StoreBigEndian(id.bits(), bytes);
  const std::string_view encoded_id(bytes, sizeof(bytes));
  return family == kv::Family::kStr2Id ? writer.Put(term.encoded(), encoded_id)
                                       : writer.Put(encoded_id, term.encoded());
}

}  // namespace tercet::dictionary
