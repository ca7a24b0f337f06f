#include "compaction/term_marks.h"

#include <vector>

#include "base/coding.h"
#include "base/status.h"
#include "history/change_store.h"

namespace tercet::compaction {
namespace {

constexpr size_t kRowsPerMarking = 4096;
// A change of more entries is read through a cursor instead of being loaded.
constexpr uint64_t kMostLoadedEntries = 4096;

absl::Status CheckMarkingStop(const std::stop_token& stop) {
  if (!stop.stop_requested()) return absl::OkStatus();
  return base::Cancelled("cancelled while looking for unused terms");
}

}  // namespace

absl::StatusOr<TermMarks> TermMarks::Create(std::shared_ptr<base::Scratch> scratch,
                                            uint64_t sequence_limit) {
  TermMarks marks(std::move(scratch), sequence_limit);
  RETURN_IF_ERROR(marks.words_.Assign((sequence_limit / 64) + 1, 0));
  return marks;
}

void TermMarks::Mark(TermId id) {
  if (id.empty() || id.is_inline() || Has(id.payload())) return;
  words_[id.payload() / 64] |= uint64_t{1} << (id.payload() % 64);
  ++count_;
}

absl::Status TermMarks::AddKeys(const source::KeySet& keys, const std::stop_token& stop) {
  std::vector<TermId> ids(kRowsPerMarking * source::kMaxKeyWidth);
  for (const IndexOrder order : source::kPrimaryOrders) {
    const size_t width = source::LayoutOf(order).width;
    source::Columns columns = {};
    for (size_t column = 0; column < width; ++column) {
      columns[column] = &ids[column * kRowsPerMarking];
    }
    const std::unique_ptr<source::Cursor> cursor = keys.OpenCursor(order);
    cursor->Seek({});
    for (size_t rows = kRowsPerMarking; rows == kRowsPerMarking;) {
      RETURN_IF_ERROR(CheckMarkingStop(stop));
      ASSIGN_OR_RETURN(rows, cursor->Next(columns, kRowsPerMarking));
      for (size_t column = 0; column < width; ++column) {
        for (size_t row = 0; row < rows; ++row) Mark(columns[column][row]);
      }
    }
  }
  return absl::OkStatus();
}

absl::Status TermMarks::AddHistory(const transaction::Version& version,
                                   const std::stop_token& stop) {
  // What an implied change holds is still in main, or a later commit removed it.
  RETURN_IF_ERROR(AddCommits(0, /*with_implied=*/false, version, stop));
  return AddVocabulary(version, stop);
}

absl::Status TermMarks::AddCommitsAfter(uint64_t commit, const transaction::Version& version,
                                        const std::stop_token& stop) {
  return AddCommits(commit, /*with_implied=*/true, version, stop);
}

absl::Status TermMarks::AddCommits(uint64_t after, bool with_implied,
                                   const transaction::Version& version,
                                   const std::stop_token& stop) {
  kv::Iterator records = version.snapshot->NewIterator(kv::Family::kLog);
  kv::Iterator blocks = version.snapshot->NewIterator(kv::Family::kChanges);
  base::Array<source::Key> entries;
  for (records.Seek(history::CommitKey(after + 1), history::kHashKeyStart); records.Next();) {
    RETURN_IF_ERROR(CheckMarkingStop(stop));
    if (records.key().size() != sizeof(uint64_t)) {
      return base::DataLoss("the log holds a malformed key; run tercet check");
    }
    ASSIGN_OR_RETURN(
        const history::CommitRecord commit,
        history::DecodeCommit(base::LoadBigEndian(records.key().data()), records.value()));
    if (commit.layout == history::Layout::kImplied) {
      if (!with_implied) continue;
      ASSIGN_OR_RETURN(const auto keys, version.history->Keys(commit));
      RETURN_IF_ERROR(AddKeys(*keys, stop));
    } else if (commit.change_size() > kMostLoadedEntries) {
      for (const history::Side side : {history::Side::kAdded, history::Side::kRemoved}) {
        const auto keys = history::StoredSide(version.snapshot, commit, side);
        if (keys != nullptr) RETURN_IF_ERROR(AddKeys(*keys, stop));
      }
    } else {
      base::Array<source::Key> removed;
      entries.Truncate(0);
      RETURN_IF_ERROR(history::AppendEntries(blocks, commit, entries, removed));
      for (const base::Array<source::Key>* side : {&entries, &removed}) {
        for (const source::Key& key : *side) {
          for (const TermId id : key.ids) Mark(id);
        }
      }
    }
  }
  return records.status();
}

absl::Status TermMarks::AddVocabulary(const transaction::Version& version,
                                      const std::stop_token& stop) {
  constexpr index::DerivedPart kPart = index::DerivedPart::kVocabulary;
  const uint64_t count = version.head.inference.counts[static_cast<size_t>(kPart)];
  return count == 0 ? absl::OkStatus()
                    : AddKeys(*index::DerivedKeys(version.snapshot, kPart, count), stop);
}

}  // namespace tercet::compaction
