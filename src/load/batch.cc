#include "load/batch.h"

#include "base/utf8.h"
#include "load/term_run.h"
#include "source/inline_id.h"

namespace tercet::load {
namespace {

// What sorting takes, here and when the batch is read back, beyond the terms' own table.
constexpr uint64_t kSortBytesPerRow = 2 * sizeof(Row);
constexpr uint64_t kSortBytesPerTerm = 48;

template <typename T>
absl::StatusOr<base::SpillRange> SpillArray(const base::Array<T>& items, base::SpillWriter& out) {
  const uint64_t begin = out.offset();
  out.Write({reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)});
  return out.Flush(begin);
}

}  // namespace

BatchBuilder::BatchBuilder(Job& job, size_t worker, const rdf::TermRules& rules)
    : job_(job), worker_(worker), rules_(rules) {}

inline absl::Status BatchBuilder::Number(rdf::TermView term, uint32_t& number) {
  const uint32_t hash = source::TermSet::HashOf(term);
  number = terms_.Find(term, hash);
  return number != source::TermSet::kAbsent ? absl::OkStatus() : NumberNew(term, hash, number);
}

absl::Status BatchBuilder::NumberNew(rdf::TermView term, uint32_t hash, uint32_t& number) {
  const absl::StatusOr<rdf::Normalised> admitted = rules_.Admit(term, scratch_);
  if (!admitted.ok()) {
    has_unused_terms_ = true;
    return admitted.status();
  }
  // Only stored forms enter the table, so any other spelling comes here each time.
  if (admitted->term.encoded().data() != term.encoded().data()) {
    hash = source::TermSet::HashOf(admitted->term);
    number = terms_.Find(admitted->term, hash);
  }
  if (number == source::TermSet::kAbsent) {
    ASSIGN_OR_RETURN(number, terms_.Add(admitted->term, hash));
  }
  if (admitted->text_changed) {
    normalised_.resize(terms_.size());
    normalised_[number] = true;
  }
  return absl::OkStatus();
}

absl::Status BatchBuilder::Add(const rdf::StatementView& statement) {
  // Checked first, since refused statements fill the table too.
  if (IsFull()) RETURN_IF_ERROR(Spill());
  if (terms_.size() == 0) {
    RETURN_IF_ERROR(terms_.Add({}, source::TermSet::HashOf({})).status());
  }
  // Most statements have the subject and the graph of the one before.
  Row row = last_;
  if (statement.subject != terms_[row[source::kSubject]]) {
    RETURN_IF_ERROR(Number(statement.subject, row[source::kSubject]));
  }
  RETURN_IF_ERROR(Number(statement.predicate, row[source::kPredicate]));
  // An object can wait if nothing can be wrong with it, since a refusal must come now.
  const std::string_view object = statement.object.encoded();
  WaitingObject& waiting = waiting_[waiting_count_];
  const bool waits = rules_.checked &&
                     object.size() <= std::min<uint64_t>(waiting.text.size(), rules_.max_bytes) &&
                     base::IsAscii(object);
  if (!waits) RETURN_IF_ERROR(Number(statement.object, row[source::kObject]));
  if (statement.graph != terms_[row[source::kGraph]]) {
    RETURN_IF_ERROR(Number(statement.graph, row[source::kGraph]));
  }
  RETURN_IF_ERROR(rows_.Append(row));
  last_ = row;
  unreported_ += statement.subject.empty() ? 0 : 1;
  if (waits) {
    waiting.row = rows_.size() - 1;
    waiting.hash = source::TermSet::HashOf(statement.object);
    waiting.size = object.size();
    std::ranges::copy(object, waiting.text.begin());
    terms_.PrefetchSlot(waiting.hash);
    if (++waiting_count_ == waiting_.size()) RETURN_IF_ERROR(NumberWaitingObjects());
  }
  return absl::OkStatus();
}

absl::Status BatchBuilder::NumberWaitingObjects() {
  const std::span<const WaitingObject> objects(waiting_.data(), std::exchange(waiting_count_, 0));
  for (const WaitingObject& object : objects) terms_.PrefetchMatch(object.hash);
  for (const WaitingObject& object : objects) {
    const rdf::TermView term({object.text.data(), object.size});
    uint32_t& number = rows_[object.row][source::kObject];
    number = terms_.Find(term, object.hash);
    if (number == source::TermSet::kAbsent) RETURN_IF_ERROR(NumberNew(term, object.hash, number));
  }
  return absl::OkStatus();
}

bool BatchBuilder::IsFull() const {
  return terms_.bytes() + (terms_.size() * kSortBytesPerTerm) + (rows_.size() * kSortBytesPerRow) >=
         job_.batch_bytes();
}

absl::Status BatchBuilder::ReportProgress() {
  return job_.Advance(0, std::exchange(unreported_, 0));
}

absl::Status BatchBuilder::Spill() {
  RETURN_IF_ERROR(NumberWaitingObjects());
  std::vector<bool> used(terms_.size(), !has_unused_terms_);
  if (has_unused_terms_) {
    for (const Row& row : rows_) {
      for (const uint32_t number : row) used[number] = true;
    }
  }
  used[0] = false;
  base::Array<TermId> inline_ids;
  base::Array<uint32_t> inline_numbers;
  RETURN_IF_ERROR(inline_ids.Reserve(terms_.size()));
  RETURN_IF_ERROR(inline_numbers.Reserve(terms_.size()));
  ASSIGN_OR_RETURN(const base::Array<uint32_t> sorted, terms_.Sort([&](uint32_t number) {
    if (!used[number]) return false;
    const TermId id = source::InlineId(terms_[number]);
    if (id.empty()) return true;
    inline_ids.AppendReserved(id);
    inline_numbers.AppendReserved(number);
    return false;
  }));

  base::Array<uint32_t> renumbered;
  RETURN_IF_ERROR(renumbered.Assign(terms_.size(), 0));
  uint32_t next = 1;
  base::SpillWriter& out = job_.spill(worker_);
  const uint64_t begin = out.offset();
  TermRunWriter term_writer(out);
  normalised_.resize(terms_.size());
  terms_.ForEach(sorted, [&](uint32_t number, rdf::TermView term) {
    term_writer.Write(term, normalised_[number]);
    renumbered[number] = next++;
  });
  for (const uint32_t number : inline_numbers) renumbered[number] = next++;
  for (Row& row : rows_) {
    for (uint32_t& number : row) number = renumbered[number];
  }

  SpilledBatch& batch = spilled_.emplace_back();
  batch.stored_count = sorted.size();
  ASSIGN_OR_RETURN(batch.stored_terms, out.Flush(begin));
  ASSIGN_OR_RETURN(batch.inline_ids, SpillArray(inline_ids, out));
  ASSIGN_OR_RETURN(batch.rows, SpillArray(rows_, out));

  terms_ = source::TermSet();
  rows_ = base::Array<Row>();
  normalised_.clear();
  last_ = {};
  has_unused_terms_ = false;
  return absl::OkStatus();
}

absl::StatusOr<std::vector<SpilledBatch>> BatchBuilder::Finish() {
  if (!rows_.empty()) RETURN_IF_ERROR(Spill());
  RETURN_IF_ERROR(ReportProgress());
  return std::move(spilled_);
}

}  // namespace tercet::load
