#include "dictionary/term_cache.h"

#include "base/hash.h"

namespace tercet::dictionary {
namespace {

constexpr uint32_t kNoNumber = source::TermSet::kAbsent;

}  // namespace

// There are two directions and two generations, and a generation's last step may double it.
TermCache::TermCache(uint64_t capacity_bytes) : generation_bytes_(capacity_bytes / kShards / 8) {}

uint64_t TermCache::Generation::bytes() const {
  return terms.bytes() + (ids.capacity() * sizeof(TermId)) +
         (numbers.capacity() * (sizeof(decltype(numbers)::value_type) + 1));
}

uint64_t TermCache::bytes() const {
  uint64_t bytes = 0;
  for (const auto* shards : {&for_find_, &for_decode_}) {
    for (const Shard& shard : *shards) {
      const std::lock_guard lock(shard.mutex);
      bytes += shard.young.bytes() + shard.old.bytes();
    }
  }
  return bytes;
}

void TermCache::Retire() {
  generation_bytes_ = 0;
  for (auto* shards : {&for_find_, &for_decode_}) {
    for (Shard& shard : *shards) {
      const std::lock_guard lock(shard.mutex);
      shard.young = {};
      shard.old = {};
    }
  }
}

TermId TermCache::Find(rdf::TermView term) {
  const uint32_t hash = source::TermSet::HashOf(term);
  Shard& shard = for_find_[base::Mix(hash) % kShards];
  const std::lock_guard lock(shard.mutex);
  uint32_t number = shard.young.terms.Find(term, hash);
  if (number != kNoNumber) return shard.young.ids[number];
  number = shard.old.terms.Find(term, hash);
  if (number == kNoNumber) return {};
  const TermId id = shard.old.ids[number];
  AddForFind(shard, term, hash, id);
  return id;
}

bool TermCache::Decode(TermId id, source::TermList& terms, size_t index) {
  Shard& shard = for_decode_[base::Mix(id.bits()) % kShards];
  const std::lock_guard lock(shard.mutex);
  for (const Generation* generation : {&shard.young, &shard.old}) {
    const auto found = generation->numbers.find(id.bits());
    if (found == generation->numbers.end()) continue;
    terms.Set(index, generation->terms[found->second]);
    if (generation == &shard.old && terms.status().ok()) AddForDecode(shard, terms[index], id);
    return true;
  }
  return false;
}

void TermCache::RememberForFind(rdf::TermView term, TermId id) {
  const uint32_t hash = source::TermSet::HashOf(term);
  Shard& shard = for_find_[base::Mix(hash) % kShards];
  const std::lock_guard lock(shard.mutex);
  AddForFind(shard, term, hash, id);
}

void TermCache::RememberForDecode(rdf::TermView term, TermId id) {
  Shard& shard = for_decode_[base::Mix(id.bits()) % kShards];
  const std::lock_guard lock(shard.mutex);
  AddForDecode(shard, term, id);
}

uint32_t TermCache::Add(Shard& shard, rdf::TermView term, uint32_t hash) const {
  if (term.encoded().size() > generation_bytes_ / 8) return kNoNumber;
  if (shard.young.terms.Find(term, hash) != kNoNumber) return kNoNumber;
  if (shard.young.bytes() >= generation_bytes_) shard.old = std::exchange(shard.young, {});
  return shard.young.terms.Add(term, hash).value_or(kNoNumber);
}

void TermCache::AddForFind(Shard& shard, rdf::TermView term, uint32_t hash, TermId id) const {
  if (Add(shard, term, hash) != kNoNumber) shard.young.ids.push_back(id);
}

void TermCache::AddForDecode(Shard& shard, rdf::TermView term, TermId id) const {
  const uint32_t number = Add(shard, term, source::TermSet::HashOf(term));
  if (number != kNoNumber) shard.young.numbers.emplace(id.bits(), number);
}

}  // namespace tercet::dictionary
