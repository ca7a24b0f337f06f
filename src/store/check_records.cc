#include "store/check_records.h"

#include <algorithm>
#include <array>

#include "compaction/recovery.h"
#include "history/ref.h"

namespace tercet::store {
namespace {

// Those of the metadata family, but for branches and tags. See docs/storage-format.md.
constexpr std::array<std::string_view, 5> kRecordKeys = {"cleanup", transaction::kForgottenKey,
                                                         transaction::kHeadKey,
                                                         transaction::kPrefixesKey, "sequence"};

absl::Status CheckMetaFamily(const transaction::Version& version, Problems& problems) {
  kv::Iterator records = version.snapshot->NewIterator(kv::Family::kMeta);
  for (records.SeekAll(); records.Next();) {
    const std::string_view key = records.key();
    if (std::ranges::count(kRecordKeys, key) == 0 && !key.starts_with(history::kRefKeyStart)) {
      problems.Add("the family default has a record \"{}\", which means nothing",
                   base::Excerpt(key));
    }
    // Decoding passes over bytes at the end, and over numbers that are spelled in another way.
    if (key == transaction::kHeadKey) {
      ASSIGN_OR_RETURN(const transaction::Head head, transaction::DecodeHead(records.value()));
      if (transaction::EncodeRecord(head) != records.value()) {
        problems.Add("the head record is malformed");
      }
    }
    if (key == transaction::kPrefixesKey) {
      RETURN_IF_ERROR(problems.Note(transaction::DecodePrefixes(records.value()).status()));
    }
  }
  RETURN_IF_ERROR(records.status());
  return compaction::ReadRecovery(*version.snapshot).status();
}

}  // namespace

absl::Status CheckRecords(const transaction::Version& version, Problems& problems) {
  const std::string beyond_all(64, '\xFF');
  for (size_t i = 0; i < kv::kFamilyCount; ++i) {
    const auto family = static_cast<kv::Family>(i);
    // A .tercet file keeps no index in its tail.
    const bool unused = version.tail != nullptr && family <= kv::Family::kGraphs;
    kv::Iterator keys = version.snapshot->NewIterator(family);
    keys.Seek(unused ? "" : "\xFF", beyond_all);
    if (keys.Next()) problems.Add("{} has a key that it cannot have", kv::NameOf(family));
    RETURN_IF_ERROR(problems.Note(keys.status()));
  }
  return CheckMetaFamily(version, problems);
}

}  // namespace tercet::store
