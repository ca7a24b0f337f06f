#include "sparql/runtime/local_terms.h"

#include <deque>

#include "rdf/validation.h"
#include "source/inline_id.h"

namespace tercet::sparql {

TermId LocalTerms::IdOf(uint32_t number) const {
  return {source::StoredTag(terms_[number]), kFirstLocalPayload + number};
}

absl::Status LocalTerms::Encode(std::span<const rdf::TermView> terms, std::span<TermId> ids) {
  // The terms still to be looked up in the store, and empty ones in the other places.
  std::vector<rdf::TermView> unknown(terms.size());
  std::deque<std::string> changed;
  std::string scratch;
  for (size_t i = 0; i < terms.size(); ++i) {
    ids[i] = source::InlineId(terms[i]);
    if (!ids[i].empty() || terms[i].empty()) continue;
    rdf::TermView term = rdf::Normalise(terms[i], source_.nfc, scratch).term;
    if (term.encoded().data() != terms[i].encoded().data())
      term = rdf::TermView(changed.emplace_back(scratch));
    unknown[i] = term;
  }
  std::unique_lock lock(mutex_);
  for (size_t i = 0; i < terms.size() && terms_.size() > 0; ++i) {
    if (unknown[i].empty()) continue;
    const uint32_t number = terms_.Find(unknown[i], source::TermSet::HashOf(unknown[i]));
    if (number != source::TermSet::kAbsent) ids[i] = IdOf(number);
  }
  lock.unlock();
  RETURN_IF_ERROR(source_.terms->FindStored(unknown, ids));
  lock.lock();
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!ids[i].empty() || unknown[i].empty()) continue;
    ASSIGN_OR_RETURN(ids[i], AddWhileLocked(unknown[i]));
  }
  return absl::OkStatus();
}

absl::StatusOr<TermId> LocalTerms::AddAbsent(rdf::TermView term) {
  const std::lock_guard lock(mutex_);
  return AddWhileLocked(term);
}

absl::StatusOr<TermId> LocalTerms::AddWhileLocked(rdf::TermView term) {
  const uint32_t hash = source::TermSet::HashOf(term);
  uint32_t number = terms_.Find(term, hash);
  if (number == source::TermSet::kAbsent) {
    ASSIGN_OR_RETURN(number, terms_.Add(term, hash));
  }
  return IdOf(number);
}

absl::StatusOr<TermId> LocalTerms::Encode(rdf::TermView term) {
  TermId id;
  RETURN_IF_ERROR(Encode({&term, 1}, {&id, 1}));
  return id;
}

absl::Status LocalTerms::Decode(std::span<const TermId> ids, source::TermList& terms) const {
  RETURN_IF_ERROR(source_.terms->Decode(ids, terms));
  std::unique_lock lock(mutex_, std::defer_lock);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i].empty() || !terms[i].empty()) continue;
    if (!lock.owns_lock()) lock.lock();
    if (!IsLocal(ids[i]) || ids[i].payload() - kFirstLocalPayload >= terms_.size()) {
      return base::DataLoss("the dictionary lacks the ID {:#x}; run tercet check", ids[i].bits());
    }
    terms.Set(i, terms_[ids[i].payload() - kFirstLocalPayload]);
  }
  return terms.status();
}

std::vector<Term> LocalTerms::List() const {
  const std::lock_guard lock(mutex_);
  std::vector<Term> list(terms_.size());
  for (uint32_t number = 0; number < list.size(); ++number) terms_[number].CopyTo(list[number]);
  return list;
}

}  // namespace tercet::sparql
