#include "load/writing.h"

#include <algorithm>
#include <optional>

#include "base/merge_heap.h"
#include "base/parallel.h"
#include "dictionary/stored_terms.h"
#include "load/dense_output.h"
#include "load/premises.h"
#include "load/term_run.h"
#include "source/inline_id.h"

namespace tercet::load {
namespace {

using source::Key;

// An order is merged in parts, each of which is a task and makes one table file.
constexpr uint64_t kLeastKeysPerPart = 250'000;
constexpr uint64_t kMostKeysPerPart = 3'000'000;
constexpr size_t kKeysPerLookup = 4096;
// A term takes about this many times as long to write as a key.
constexpr uint64_t kTermWeight = 3;
constexpr uint64_t kWorkPerReport = 65'536;

// The keys of an order from `first` up to, but without, `limit`.
struct Part {
  IndexOrder order;
  Key first;
  std::optional<Key> limit;
};

uint64_t KeyCount(std::span<const KeyRun> runs) {
  uint64_t keys = 0;
  for (const KeyRun& run : runs) keys += run.keys;
  return keys;
}

void AddParts(IndexOrder order, std::span<const KeyRun> runs, size_t workers,
              std::vector<Part>& parts) {
  std::vector<Key> marks;
  for (const KeyRun& run : runs) {
    for (const KeyRun::Mark& mark : run.marks) marks.push_back(mark.key);
  }
  std::sort(marks.begin(), marks.end());
  const uint64_t keys = KeyCount(runs);
  const uint64_t keys_per_part =
      std::clamp(keys / (2 * workers), kLeastKeysPerPart, kMostKeysPerPart);
  const uint64_t count = std::max<uint64_t>(1, (keys + (keys_per_part / 2)) / keys_per_part);
  parts.push_back({order});
  for (uint64_t i = 1; i < count; ++i) {
    const Key& start = marks[marks.size() * i / count];
    parts.back().limit = start;
    parts.push_back({order, start});
  }
}

// Writes the keys that the store lacks. They must come ascending, without repeats.
class NewKeyWriter {
 public:
  // `dense` may be null.
  NewKeyWriter(const transaction::Turn& turn, uint64_t first_new_sequence, const Part& part,
               kv::ChangeSet& changes, dense::Writer* dense)
      : base_(*turn.source().keys),
        base_is_empty_(turn.parent().totals.of(part.order) == 0),
        first_new_sequence_(first_new_sequence),
        order_(part.order),
        writer_(turn.NewKeyWriter(changes, part.order)) {
    if (dense != nullptr) dense_.emplace(*dense, base_, part.order, part.first, part.limit);
  }

  absl::Status Add(const Key& key) {
    if (dense_) return dense_->Add(key) ? Write(key) : absl::OkStatus();
    if (base_is_empty_) return Write(key);
    waiting_.push_back(key);
    return waiting_.size() < kKeysPerLookup ? absl::OkStatus() : Flush();
  }

  // Returns the number of keys written.
  absl::StatusOr<uint64_t> Finish() {
    RETURN_IF_ERROR(dense_ ? dense_->Finish() : Flush());
    RETURN_IF_ERROR(writer_.Finish());
    return written_;
  }

 private:
  bool HasNewTerm(const Key& key) const {
    return std::ranges::any_of(
        key.ids, [&](TermId id) { return !id.is_inline() && id.payload() >= first_new_sequence_; });
  }

  absl::Status Write(const Key& key) {
    ++written_;
    return writer_.Add(key);
  }

  absl::Status Flush() {
    doubtful_.clear();
    std::ranges::remove_copy_if(waiting_, std::back_inserter(doubtful_),
                                [&](const Key& key) { return HasNewTerm(key); });
    RETURN_IF_ERROR(base_.Contains(order_, doubtful_, found_));
    size_t next_answer = 0;
    for (const Key& key : waiting_) {
      if (HasNewTerm(key) || !found_[next_answer++]) RETURN_IF_ERROR(Write(key));
    }
    waiting_.clear();
    return absl::OkStatus();
  }

  const source::KeySet& base_;
  bool base_is_empty_;
  uint64_t first_new_sequence_;
  IndexOrder order_;
  transaction::KeyWriter writer_;
  std::optional<DensePart> dense_;
  uint64_t written_ = 0;
  std::vector<Key> waiting_;
  std::vector<Key> doubtful_;
  std::vector<bool> found_;
};

struct ByKey {
  bool operator()(const KeyRunReader& a, const KeyRunReader& b) const { return a.key() < b.key(); }
};

template <typename Writer>
absl::Status MergePart(Job& job, const Part& part, std::span<const KeyRun> runs, Writer& writer) {
  std::vector<KeyRunReader> readers;
  readers.reserve(runs.size());
  std::vector<KeyRunReader*> started;
  for (const KeyRun& run : runs) {
    KeyRunReader& reader = readers.emplace_back(run, part.first, source::LayoutOf(part.order).width,
                                                job.BufferBytes(runs.size()));
    bool more = reader.Next();
    while (more && reader.key() < part.first) more = reader.Next();
    if (more) started.push_back(&reader);
  }
  Key last;
  uint64_t merged = 0;
  for (base::MergeHeap<KeyRunReader, ByKey> heap(started); !heap.empty();
       heap.Restore(heap.top().Next())) {
    const Key& key = heap.top().key();
    if (part.limit && !(key < *part.limit)) break;
    if (key != last) RETURN_IF_ERROR(writer.Add(key));
    last = key;
    if (++merged % kWorkPerReport == 0) RETURN_IF_ERROR(job.Advance(kWorkPerReport));
  }
  for (const KeyRunReader& reader : readers) RETURN_IF_ERROR(reader.status());
  return job.Advance(merged % kWorkPerReport);
}

// Gathers the statements that the store lacks, as the entries of a source::Change.
class NewEntries {
 public:
  NewEntries(const transaction::Turn& turn, IndexOrder order, base::Array<Key>& entries)
      : stored_(*turn.source().keys), order_(order), entries_(entries) {}

  absl::Status Add(const Key& key) {
    waiting_.push_back(key);
    return waiting_.size() < kKeysPerLookup ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    RETURN_IF_ERROR(stored_.Contains(order_, waiting_, found_));
    for (size_t i = 0; i < waiting_.size(); ++i) {
      if (found_[i]) continue;
      RETURN_IF_ERROR(
          entries_.Append(source::ToKey(IndexOrder::kGspo, source::FromKey(order_, waiting_[i]))));
    }
    waiting_.clear();
    return absl::OkStatus();
  }

 private:
  const source::KeySet& stored_;
  IndexOrder order_;
  base::Array<Key>& entries_;
  std::vector<Key> waiting_;
  std::vector<bool> found_;
};

absl::Status InferFromLoad(Job& job, const Numbering& numbering, const KeyRuns& runs) {
  transaction::Turn& turn = job.turn();
  RETURN_IF_ERROR(job.StartPhase(LoadProgress::Phase::kInferring, 0));
  base::Array<Key> entries(turn.engine().scratch());
  for (const IndexOrder order : source::kPrimaryOrders) {
    if (order != IndexOrder::kSpo && !turn.latest().head.inference.settings.all_graphs) break;
    NewEntries gatherer(turn, order, entries);
    RETURN_IF_ERROR(MergePart(job, {order}, runs[static_cast<size_t>(order)], gatherer));
    RETURN_IF_ERROR(gatherer.Flush());
  }
  // Only the graphs' own entries are out of order.
  if (!std::is_sorted(entries.begin(), entries.end())) std::sort(entries.begin(), entries.end());
  // The turn looks at the stop token itself.
  return turn.Infer({source::ShareEntries(std::move(entries), turn.engine().scratch())},
                    TermsOfLoad(job, numbering),
                    [&](uint64_t /*triples*/) { job.Advance(1).IgnoreError(); });
}

absl::Status WriteTerms(Job& job, const NewTermRun& run, kv::Family family,
                        kv::ChangeSet& changes) {
  const std::unique_ptr<kv::SortedWriter> writer = changes.NewWriter(family);
  TermRunReader reader(run.range, job.BufferBytes(1));
  for (uint64_t sequence = run.first_sequence; reader.Next(); ++sequence) {
    const TermId id(source::StoredTag(reader.term()), sequence);
    RETURN_IF_ERROR(dictionary::PutMapping(family, reader.term(), id, *writer));
  }
  RETURN_IF_ERROR(reader.status());
  RETURN_IF_ERROR(writer->Finish());
  return job.Advance(run.count * kTermWeight);
}

}  // namespace

absl::StatusOr<CommitInfo> WriteAndCommit(Job& job, const Numbering& numbering, const KeyRuns& runs,
                                          Prefixes prefixes) {
  transaction::Turn& turn = job.turn();
  if (turn.infers()) RETURN_IF_ERROR(InferFromLoad(job, numbering, runs));
  uint64_t entries = 0;
  for (const IndexOrder order : source::kPrimaryOrders) {
    entries += KeyCount(runs[static_cast<size_t>(order)]);
  }
  std::unique_ptr<dense::Writer> dense;
  if (WantsDenseFile(turn, entries)) {
    ASSIGN_OR_RETURN(dense, dense::Writer::Create(turn.engine().scratch()));
  }
  turn.Plan(entries, dense != nullptr);
  // A .tercet file gets them all in its new base.
  const bool writes_terms = dense == nullptr || !turn.engine().is_file();

  std::vector<Part> parts;
  uint64_t keys = 0;
  for (const IndexOrder order : source::kAllOrders) {
    if (!turn.Wants(order) || (!dense && runs[static_cast<size_t>(order)].empty())) continue;
    AddParts(order, runs[static_cast<size_t>(order)], job.workers(), parts);
    keys += KeyCount(runs[static_cast<size_t>(order)]);
  }
  const uint64_t mappings = writes_terms ? 2 * numbering.terms_added : 0;
  RETURN_IF_ERROR(job.StartPhase(LoadProgress::Phase::kWriting, keys + (mappings * kTermWeight)));

  const std::unique_ptr<kv::ChangeSet> changes =
      turn.NewChangeSet(keys + mappings, numbering.term_bytes);
  std::vector<uint64_t> written(parts.size());
  const size_t tasks = parts.size() + (writes_terms ? 2 * numbering.runs.size() : 0);
  RETURN_IF_ERROR(base::RunTasks(1 + tasks, job.workers(), [&](size_t task, size_t /*worker*/) {
    if (task-- == 0) return dense ? WriteDenseTerms(job, numbering, *dense) : absl::OkStatus();
    if (task >= parts.size()) {
      task -= parts.size();
      return WriteTerms(job, numbering.runs[task / 2],
                        task % 2 == 0 ? kv::Family::kStr2Id : kv::Family::kId2Str, *changes);
    }
    const Part& part = parts[task];
    NewKeyWriter writer(turn, numbering.first_sequence, part, *changes, dense.get());
    RETURN_IF_ERROR(MergePart(job, part, runs[static_cast<size_t>(part.order)], writer));
    ASSIGN_OR_RETURN(written[task], writer.Finish());
    return absl::OkStatus();
  }));

  transaction::Tally tally = {.terms_added = numbering.terms_added, .dense = dense.get()};
  for (size_t i = 0; i < parts.size(); ++i) {
    if (parts[i].order == source::PrimaryOrder(parts[i].order))
      tally.added.of(parts[i].order) += written[i];
  }
  if (prefixes != *turn.source().prefixes) tally.prefixes = std::move(prefixes);
  // The last chance to cancel.
  RETURN_IF_ERROR(job.Advance(0));
  return turn.Commit(*changes, std::move(tally));
}

}  // namespace tercet::load
