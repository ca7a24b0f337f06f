#include "dictionary/sequence.h"

#include <algorithm>

#include "base/coding.h"
#include "base/status.h"
#include "tercet/term_id.h"

namespace tercet::dictionary {
namespace {

constexpr std::string_view kSequenceKey = "sequence";

}  // namespace

absl::StatusOr<uint64_t> Sequence::ReadReserved(const kv::Snapshot& snapshot, uint64_t used_limit) {
  ASSIGN_OR_RETURN(const std::optional<std::string> record,
                   snapshot.Get(kv::Family::kMeta, kSequenceKey));
  uint64_t reserved = kFirst;
  if (record)
    reserved = record->size() == sizeof(uint64_t) ? base::LoadBigEndian(record->data()) : 0;
  if (reserved < std::max(kFirst, used_limit) || reserved > TermId::kPayloadMask) {
    return base::DataLoss("the store's term counter is damaged; restore it from a backup");
  }
  return reserved;
}

absl::StatusOr<Sequence> Sequence::Resume(const kv::Database& database,
                                          const kv::Snapshot& snapshot, uint64_t used_limit) {
  ASSIGN_OR_RETURN(const uint64_t reserved, ReadReserved(snapshot, used_limit));
  return Sequence(&database, reserved);
}

absl::Status Sequence::Reserve(uint64_t count) {
  if (count <= reserved_ - next_) return absl::OkStatus();
  if (count + kReservationStep > TermId::kPayloadMask - next_) {
    return base::ResourceExhausted("the store has used up its term IDs; dump it into a new one");
  }
  const uint64_t steps = (next_ + count - reserved_ + kReservationStep - 1) / kReservationStep;
  return Record(reserved_ + (steps * kReservationStep), /*sync=*/true);
}

absl::Status Sequence::Take(uint64_t count) {
  RETURN_IF_ERROR(Reserve(count));
  next_ += count;
  return absl::OkStatus();
}

absl::Status Sequence::Close() {
  // Losing this write only skips some numbers.
  return reserved_ == next_ ? absl::OkStatus() : Record(next_, /*sync=*/false);
}

absl::Status Sequence::Record(uint64_t reserved, bool sync) {
  if (database_ == nullptr) {
    reserved_ = reserved;
    return absl::OkStatus();
  }
  std::string record;
  base::AppendBigEndian(reserved, record);
  const std::unique_ptr<kv::ChangeSet> changes =
      database_->NewChangeSet(kv::ChangeSet::Size::kSmall);
  const std::unique_ptr<kv::SortedWriter> writer = changes->NewWriter(kv::Family::kMeta);
  RETURN_IF_ERROR(writer->Put(kSequenceKey, record));
  RETURN_IF_ERROR(writer->Finish());
  RETURN_IF_ERROR(changes->Apply(sync));
  reserved_ = reserved;
  return absl::OkStatus();
}

}  // namespace tercet::dictionary
