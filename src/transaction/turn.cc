#include "transaction/turn.h"

#include <algorithm>

#include "base/status.h"
#include "base/utf8.h"

namespace tercet::transaction {
namespace {

// What a key costs in a write batch and then in a write buffer.
constexpr uint64_t kBufferedKeyBytes = 100;
// Past this, table files are faster, and they need no memory.
constexpr uint64_t kMostBufferedBytes = 24 * base::kMiB;

absl::Status CheckWriteOptions(const WriteOptions& options) {
  if (options.max_term_bytes == 0 || options.max_term_bytes > WriteOptions::kHighestMaxTermBytes) {
    return base::InvalidArgument("the limit on a term's size must be from 1 to {} bytes, not {}",
                                 WriteOptions::kHighestMaxTermBytes, options.max_term_bytes);
  }
  for (const std::string* note : {&options.author, &options.message}) {
    if (note->size() > Turn::kMostNoteBytes || !base::IsValidUtf8(*note)) {
      return base::InvalidArgument("a commit's {} must be UTF-8 text of at most {} bytes",
                                   note == &options.author ? "author" : "message",
                                   Turn::kMostNoteBytes);
    }
  }
  return absl::OkStatus();
}

uint64_t MicrosecondsNow() {
  return std::chrono::duration_cast<std::chrono::microseconds>(
             std::chrono::system_clock::now().time_since_epoch())
      .count();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Turn>> Turn::Begin(Engine& engine, const WriteOptions& options,
                                                  const std::stop_token& stop,
                                                  const Deadline& deadline) {
  RETURN_IF_ERROR(CheckWriteOptions(options));
  if (!engine.sequence_) {
    return base::FailedPrecondition(
        "the store is open read-only; open it for writing to change it");
  }
  if (engine.notifier_ == std::this_thread::get_id()) {
    return base::FailedPrecondition(
        "a listener cannot write to its store; do that on another thread");
  }
  if (!engine.writers_.Enter(stop, deadline)) {
    if (stop.stop_requested()) return base::Cancelled("cancelled while waiting for another writer");
    return base::DeadlineExceeded("the timeout passed while waiting for another writer; try again");
  }
  std::unique_ptr<Turn> turn(new Turn(engine, options));
  if (!engine.write_failure_.ok()) {
    return base::FailedPrecondition(
        "the store takes no writes until it is reopened, since one failed: {}",
        base::Message(engine.write_failure_));
  }
  return turn;
}

Turn::~Turn() {
  engine_.notifier_ = std::thread::id();  // In case a listener threw.
  engine_.writers_.Leave();
}

std::unique_ptr<kv::ChangeSet> Turn::NewChangeSet(uint64_t keys, uint64_t term_bytes) const {
  const uint64_t bytes = (keys * kBufferedKeyBytes) + (4 * term_bytes);
  const bool small =
      bytes <= std::min(kMostBufferedBytes, engine_.config().memory_budget_bytes / 24);
  return engine_.database_->NewChangeSet(small ? kv::ChangeSet::Size::kSmall
                                               : kv::ChangeSet::Size::kLarge);
}

absl::StatusOr<CommitInfo> Turn::Commit(kv::ChangeSet& changes, Tally tally) {
  const bool changed = tally.added != index::Counts() || tally.removed != index::Counts();
  Head head = base_->head;
  if (changed) {
    ++head.commit;
    // Times rise with commits even if the clock steps back.
    head.time_us = std::max(MicrosecondsNow(), head.time_us + 1);
  }
  const CommitInfo commit = {
      .number = head.commit,
      .changed = changed,
      .added = tally.added.statements(),
      .removed = tally.removed.statements(),
      .time = std::chrono::system_clock::time_point(std::chrono::microseconds(head.time_us))};
  if (!changed && tally.terms_added == 0 && !tally.prefixes) return commit;

  for (const IndexOrder order : {IndexOrder::kSpo, IndexOrder::kGspo, IndexOrder::kGraphs}) {
    head.counts.of(order) += tally.added.of(order) - tally.removed.of(order);
  }
  head.terms += tally.terms_added;
  head.sequence_limit = sequence().next();
  RETURN_IF_ERROR(AddRecords(changes, head, tally));

  if (absl::Status applied = changes.Apply(options_.sync); !applied.ok()) {
    // If the write was made after all, the next would build on the wrong head.
    if (absl::IsUnknown(applied)) engine_.write_failure_ = applied;
    return applied;
  }
  ASSIGN_OR_RETURN(std::shared_ptr<const kv::Snapshot> snapshot, engine_.database_->TakeSnapshot());
  engine_.Publish(std::move(snapshot), head,
                  tally.prefixes ? std::make_shared<const Prefixes>(*std::move(tally.prefixes))
                                 : base_->source.prefixes);
  if (changed) engine_.Notify(commit);
  return commit;
}

absl::Status Turn::AddRecords(kv::ChangeSet& changes, const Head& head, const Tally& tally) const {
  std::unique_ptr<kv::SortedWriter> writer = changes.NewWriter(kv::Family::kMeta);
  RETURN_IF_ERROR(writer->Put(kHeadKey, EncodeRecord(head)));
  if (tally.prefixes) RETURN_IF_ERROR(writer->Put(kPrefixesKey, EncodeRecord(*tally.prefixes)));
  RETURN_IF_ERROR(writer->Finish());
  if (head.commit == base_->head.commit) return absl::OkStatus();

  writer = changes.NewWriter(kv::Family::kLog);
  const LogEntry entry = {head.time_us, tally.added.statements(), tally.removed.statements(),
                          options_.author, options_.message};
  RETURN_IF_ERROR(writer->Put(LogKey(head.commit), EncodeRecord(entry)));
  return writer->Finish();
}

}  // namespace tercet::transaction
