#include "dictionary/new_terms.h"

#include "base/status.h"
#include "dictionary/stored_terms.h"
#include "source/inline_id.h"

namespace tercet::dictionary {

TermId NewTerms::IdOf(uint32_t number) const {
  return {source::StoredTag(terms_[number]), first_sequence_ + number};
}

absl::Status NewTerms::Add(std::span<const rdf::TermView> terms, std::span<TermId> ids,
                           Sequence& sequence) {
  uint64_t wanted = 0;
  for (size_t i = 0; i < terms.size(); ++i) wanted += ids[i].empty() && !terms[i].empty() ? 1 : 0;
  RETURN_IF_ERROR(sequence.Reserve(wanted));

  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!ids[i].empty() || terms[i].empty()) continue;
    const uint32_t hash = source::TermSet::HashOf(terms[i]);
    uint32_t number = terms_.Find(terms[i], hash);
    if (number == source::TermSet::kAbsent) {
      ASSIGN_OR_RETURN(number, terms_.Add(terms[i], hash));
      RETURN_IF_ERROR(sequence.Take(1));
    } else if (!IsLive(number)) {
      withdrawn_[number] = false;
      --withdrawn_count_;
      revived_.push_back(number);
    }
    ids[i] = IdOf(number);
  }
  return absl::OkStatus();
}

void NewTerms::Withdraw(Mark mark) {
  const std::lock_guard lock(mutex_);
  withdrawn_.resize(terms_.size());
  const auto withdraw = [this](size_t number) {
    withdrawn_count_ += IsLive(number) ? 1 : 0;
    withdrawn_[number] = true;
  };
  for (size_t number = mark.terms; number < terms_.size(); ++number) withdraw(number);
  for (size_t i = mark.revived; i < revived_.size(); ++i) withdraw(revived_[i]);
  revived_.resize(mark.revived);
}

absl::Status NewTerms::Write(kv::ChangeSet& changes) const {
  ASSIGN_OR_RETURN(const base::Array<uint32_t> by_text, terms_.Sort());
  std::unique_ptr<kv::SortedWriter> writer = changes.NewWriter(kv::Family::kStr2Id);
  for (const uint32_t number : by_text) {
    if (!IsLive(number)) continue;
    RETURN_IF_ERROR(PutMapping(kv::Family::kStr2Id, terms_[number], IdOf(number), *writer));
  }
  RETURN_IF_ERROR(writer->Finish());

  writer = changes.NewWriter(kv::Family::kId2Str);
  for (const IdTag tag : source::kStoredTags) {
    for (uint32_t number = 0; number < terms_.size(); ++number) {
      const TermId id = IdOf(number);
      if (id.tag() == tag && IsLive(number))
        RETURN_IF_ERROR(PutMapping(kv::Family::kId2Str, terms_[number], id, *writer));
    }
  }
  return writer->Finish();
}

absl::Status NewTerms::FindStored(std::span<const rdf::TermView> terms,
                                  std::span<TermId> ids) const {
  const std::lock_guard lock(mutex_);
  if (terms_.size() == 0) return absl::OkStatus();
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!ids[i].empty()) continue;
    const uint32_t number = terms_.Find(terms[i], source::TermSet::HashOf(terms[i]));
    if (IsLive(number)) ids[i] = IdOf(number);
  }
  return absl::OkStatus();
}

absl::Status NewTerms::DecodeStored(std::span<const TermId> ids, source::TermList& terms) const {
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (!IsNew(ids[i])) continue;
    const uint64_t number = ids[i].payload() - first_sequence_;
    if (IsLive(number) && IdOf(number) == ids[i]) terms.Set(i, terms_[number]);
  }
  return absl::OkStatus();
}

}  // namespace tercet::dictionary
