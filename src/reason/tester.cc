#include "reason/tester.h"

#include <algorithm>

#include "reason/datatypes.h"

namespace tercet::reason {
namespace {

constexpr size_t kMostTestedTermBytes = 256 * base::kKiB;

bool IsOrdinal(std::string_view iri) {
  constexpr std::string_view kStart = "http://www.w3.org/1999/02/22-rdf-syntax-ns#_";
  return iri.starts_with(kStart) && iri.size() > kStart.size() && iri[kStart.size()] != '0' &&
         iri.find_first_not_of("0123456789", kStart.size()) == std::string_view::npos;
}

}  // namespace

const Term& Tester::TermOf(TermId id) {
  if (const auto known = terms_.find(id.bits()); known != terms_.end()) return known->second;
  if (term_bytes_ > kMostTestedTermBytes) {
    terms_.clear();
    term_bytes_ = 0;
  }
  Term& term = terms_[id.bits()];
  if (id >= kListCell) return term;
  status_.Update(job_.terms->Decode({&id, 1}, list_));
  if (status_.ok()) list_[0].CopyTo(term);
  term_bytes_ += sizeof(Term) + list_.bytes();
  return term;
}

std::array<TermId, 2> Tester::FindUnequal(TermId group) {
  // The first whose value is known. If none differs from it, no two differ.
  TermId first;
  for (const Triple& member : groups_.MembersOf(group)) {
    if (!IsLiteral(member[2])) continue;
    if (!first.empty()) {
      if (TermsPass(TestKind::kUnequal, first, member[2])) return {first, member[2]};
    } else if (const Term& literal = TermOf(member[2]);
               IsValueOf(literal, literal.datatype()) == true) {
      first = member[2];
    }
  }
  return {};
}

bool Tester::PassesByValue(TestKind kind, TermId a, TermId b) {
  if (!IsGroup(a) && !IsGroup(b)) return TermsPass(kind, a, b);
  // Two literals are equal only as members of one group.
  if (kind == TestKind::kUnequal) return a == b && !FindUnequal(a)[0].empty();
  const bool takes_two = kind >= TestKind::kIn;
  const auto members = groups_.MembersOf(IsGroup(a) ? a : b);
  return std::ranges::any_of(members, [&](const Triple& member) {
    return IsGroup(a) ? PassesByValue(kind, member[2], takes_two ? b : member[2])
                      : TermsPass(kind, a, member[2]);
  });
}

bool Tester::TermsPass(TestKind kind, TermId a, TermId b) {
  if (kind == TestKind::kOrdinal || kind == TestKind::kDatatype) {
    if (a.tag() != IdTag::kIri) return false;
    const std::string_view iri = TermOf(a).value();
    return kind == TestKind::kOrdinal ? IsOrdinal(iri) : KnowsDatatype(iri);
  }
  if (!IsLiteral(a)) return false;
  if (kind == TestKind::kMalformed) {
    const Term& literal = TermOf(a);
    return IsValueOf(literal, literal.datatype()) == false;
  }
  if (kind == TestKind::kZero || kind == TestKind::kOne) {
    return IsWholeNumber(TermOf(a), kind == TestKind::kOne ? 1 : 0);
  }
  if (kind == TestKind::kUnequal ? !IsLiteral(b) : !TermsPass(TestKind::kDatatype, b, b)) {
    return false;
  }
  const Term second = TermOf(b);
  if (kind == TestKind::kUnequal) return AreUnequalValues(TermOf(a), second);
  return IsValueOf(TermOf(a), second.value()) == (kind == TestKind::kIn);
}

}  // namespace tercet::reason
