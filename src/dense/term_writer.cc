#include "dense/term_writer.h"

#include <algorithm>

#include "base/hash.h"
#include "base/status.h"

namespace tercet::dense {
namespace {

constexpr size_t kMostTermHeaderBytes =
    TermBlock::kHeaderBytes + ((kSequencesPerBlock + 1) * sizeof(uint64_t));
// A term is stored whole when it shares this much more with the term before than with the last
// whole one, since those that follow are likely to do so too.
constexpr size_t kGainForWholeTerm = 8;
constexpr size_t kFewestSharedBytes = 3;

size_t SharedBytes(std::string_view a, std::string_view b) {
  return std::ranges::mismatch(a, b).in1 - a.begin();
}

}  // namespace

TermWriter::TermWriter(const std::shared_ptr<PartStore>& store)
    : store_(store), heap_(store), hashes_(store->scratch()), block_(store->scratch()) {}

absl::Status TermWriter::Add(uint64_t sequence, rdf::TermView term) {
  while (number_ < sequence / kSequencesPerBlock) RETURN_IF_ERROR(EndBlock());
  const std::string_view text = term.encoded();
  RETURN_IF_ERROR(hashes_.Append({base::Hash(text), sequence}));
  if (block_.empty()) RETURN_IF_ERROR(block_.Resize(kMostTermHeaderBytes));
  RETURN_IF_ERROR(block_.Reserve(text.size() + 2));

  const std::string_view start = text.substr(0, TermBlock::kMostSharedBytes);
  Kind& kind = kinds_[static_cast<uint8_t>(text[0])];
  size_t shared = SharedBytes(start, kind.whole);
  if (shared < kFewestSharedBytes || SharedBytes(start, kind.last) >= shared + kGainForWholeTerm) {
    shared = 0;
    kind.whole = start;
    kind.whole_entry = offsets_.size();
  }
  kind.last = start;

  presence_[sequence % kSequencesPerBlock / 64] |= uint64_t{1} << (sequence % 64);
  offsets_.push_back(block_.size() - kMostTermHeaderBytes);
  block_.AppendReserved(static_cast<char>(shared));
  if (shared > 0) block_.AppendReserved(static_cast<char>(kind.whole_entry));
  block_.AppendReserved(text.substr(shared));
  return absl::OkStatus();
}

absl::Status TermWriter::EndBlock() {
  ++number_;
  const size_t terms = offsets_.size();
  if (terms == 0) {
    heap_.Add({}, {});
    return absl::OkStatus();
  }
  offsets_.push_back(block_.size() - kMostTermHeaderBytes);
  const size_t offset_bytes = (std::bit_width(offsets_.back()) + 7) / 8;
  char* at = &block_[kMostTermHeaderBytes - (offsets_.size() * offset_bytes)];
  char* const begin = at - TermBlock::kHeaderBytes;
  base::StoreUnaligned(presence_, begin);
  at[-1] = static_cast<char>(offset_bytes);
  for (const uint64_t offset : offsets_) {
    std::memcpy(at, &offset, offset_bytes);
    at += offset_bytes;
  }
  heap_.Add({.rows = terms}, {begin, block_.end()});

  presence_ = {};
  offsets_.clear();
  block_.Truncate(0);
  for (Kind& kind : kinds_) kind.whole.clear();
  return absl::OkStatus();
}

absl::StatusOr<Part> TermWriter::WriteLookup() {
  for (Hashed& entry : hashes_) entry.hash = LookupHash(entry.hash, hashes_.size());
  // Hashes are spread evenly, so one pass by their top bits leaves only short runs to sort.
  constexpr int kBucketBits = 11;
  const int hash_bits = std::bit_width(LookupHash(~uint64_t{0}, hashes_.size()));
  const int shift = std::max(hash_bits - kBucketBits, 0);
  std::vector<size_t> next((1 << kBucketBits) + 1);
  for (const Hashed& entry : hashes_) ++next[(entry.hash >> shift) + 1];
  for (size_t bucket = 1; bucket < next.size(); ++bucket) next[bucket] += next[bucket - 1];
  base::Array<Hashed> sorted(store_->scratch());
  RETURN_IF_ERROR(sorted.Resize(hashes_.size()));
  for (const Hashed& entry : hashes_) sorted[next[entry.hash >> shift]++] = entry;
  hashes_ = {};

  const auto lookup = std::make_unique<KeyPartWriter>(store_, 2);
  size_t begin = 0;
  for (const size_t end : next) {
    std::sort(sorted.begin() + begin, sorted.begin() + end, [](const Hashed& a, const Hashed& b) {
      return a.hash != b.hash ? a.hash < b.hash : a.sequence < b.sequence;
    });
    for (; begin < end; ++begin) {
      lookup->Add({{TermId(sorted[begin].hash), TermId(sorted[begin].sequence)}});
    }
  }
  return lookup->Finish();
}

absl::StatusOr<TermWriter::Parts> TermWriter::Finish() {
  if (!offsets_.empty()) RETURN_IF_ERROR(EndBlock());
  Parts parts;
  ASSIGN_OR_RETURN(parts.heap, heap_.Finish());
  ASSIGN_OR_RETURN(parts.lookup, WriteLookup());
  return parts;
}

}  // namespace tercet::dense
