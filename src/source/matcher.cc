#include "source/matcher.h"

#include "base/status.h"

namespace tercet::source {
namespace {

IdPattern InDefaultGraph(IdPattern pattern) {
  pattern.graph = TermId();
  return pattern;
}

absl::StatusOr<uint64_t> CountInOneOrder(const KeySet& keys, const IdPattern& pattern) {
  const IndexOrder order = ChooseIndex(pattern);
  return keys.Count(order, RangeOf(order, pattern));
}

}  // namespace

void Matcher::Reset(const IdPattern& pattern) {
  then_ = pattern.graph ? std::nullopt : std::optional(pattern);
  Start(pattern.graph ? pattern : InDefaultGraph(pattern));
}

void Matcher::Start(const IdPattern& pattern) {
  order_ = ChooseIndex(pattern);
  std::unique_ptr<KeyReader>& reader = readers_[static_cast<size_t>(order_)];
  if (reader == nullptr) reader = std::make_unique<KeyReader>(*keys_, order_);
  reader_ = reader.get();
  reader_->Seek(RangeOf(order_, pattern));
}

absl::StatusOr<size_t> Matcher::Next(std::span<IdStatement> batch) {
  size_t count = 0;
  while (count < batch.size() && reader_ != nullptr) {
    if (const Key* key = reader_->Peek()) {
      batch[count++] = FromKey(order_, *key);
      reader_->Skip();
      continue;
    }
    RETURN_IF_ERROR(reader_->status());
    reader_ = nullptr;
    if (then_) Start(*then_);
    then_.reset();
  }
  return count;
}

absl::StatusOr<uint64_t> CountMatches(const KeySet& keys, const IdPattern& pattern) {
  ASSIGN_OR_RETURN(const uint64_t count, CountInOneOrder(keys, pattern));
  if (pattern.graph) return count;
  ASSIGN_OR_RETURN(const uint64_t in_default, CountInOneOrder(keys, InDefaultGraph(pattern)));
  return count + in_default;
}

}  // namespace tercet::source
