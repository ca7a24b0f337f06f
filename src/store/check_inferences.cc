#include "store/check_inferences.h"

#include "dictionary/stored_terms.h"
#include "reason/reasoner.h"
#include "store/check.h"

namespace tercet::store {
namespace {

absl::Status CheckReasonerFamily(const CheckedIndex& checked, Problems& problems) {
  const transaction::Version& version = checked.version;
  const reason::Job job = {checked.scratch, nullptr, {.stop = checked.stop}};
  uint64_t keys = 0;
  for (size_t part = 1; part < index::kDerivedPartCount; ++part) {
    const auto stored =
        index::DerivedKeys(version.snapshot, static_cast<index::DerivedPart>(part), 1);
    std::array<Digest, 3> digests;
    for (const IndexOrder order : reason::kTripleOrders) {
      Digest& digest = digests[static_cast<size_t>(order)];
      RETURN_IF_ERROR(reason::ScanTriples(*stored, order, {}, job, [&](const reason::Triple& key) {
        digest.Add(HashOf(source::FromKey(order, key.key())));
        return absl::OkStatus();
      }));
      keys += digest.count;
    }
    if (digests[0] != digests[1] || digests[0] != digests[2] ||
        digests[0].count != version.head.inference.counts[part]) {
      problems.Add("part {} of reasoner does not agree with itself or its count", part);
    }
  }
  kv::Iterator entries = version.snapshot->NewIterator(kv::Family::kReasoner);
  for (entries.SeekAll(); entries.Next();) {
    RETURN_IF_ERROR(CheckNotStopped(checked.stop));
    if (entries.value().empty()) --keys;
  }
  if (keys != 0) problems.Add("reasoner has a malformed entry");
  return entries.status();
}

}  // namespace

absl::Status CheckInferences(const CheckedIndex& checked, Problems& problems) {
  RETURN_IF_ERROR(CheckReasonerFamily(checked, problems));
  const transaction::Version& version = checked.version;
  if (!problems.list().empty() || !version.head.inference.is_on()) return absl::OkStatus();
  const source::Source asserted = {
      // It owns nothing.
      std::shared_ptr<const source::KeySet>(std::shared_ptr<void>(), &checked.keys),
      version.tail ? version.dictionary
                   : std::make_shared<const dictionary::StoredTerms>(
                         version.snapshot, version.head.sequence_limit, nullptr),
      nullptr, version.head.nfc};
  ASSIGN_OR_RETURN(const bool right,
                   reason::AreInferencesRight(version, asserted, checked.scratch, checked.stop));
  if (!right) {
    problems.Add("the inferences in derived are not those that follow; run tercet reason again");
  }
  return absl::OkStatus();
}

}  // namespace tercet::store
