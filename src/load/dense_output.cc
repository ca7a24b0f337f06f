#include "load/dense_output.h"

#include "base/status.h"
#include "load/term_run.h"

namespace tercet::load {
namespace {

constexpr uint64_t kFewestEntriesForDense = 10'000;
// Rewriting an entry takes about a tenth as long as loading one.
constexpr uint64_t kMostEntriesRewrittenPerEntry = 50;
constexpr uint64_t kTermsBetweenStops = 65'536;

}  // namespace

bool WantsDenseFile(const transaction::Turn& turn, uint64_t entries) {
  const transaction::Head& head = turn.latest().head;
  return turn.engine().config().dense && turn.branch() == kMainBranch &&
         entries >= kFewestEntriesForDense &&
         (head.dense.changes + entries) * kMostEntriesRewrittenPerEntry >= head.counts.entries();
}

absl::Status WriteDenseTerms(Job& job, const Numbering& numbering, dense::Writer& writer) {
  const std::unique_ptr<dense::TermWriter> part = writer.NewTermPart();
  const auto add = [&](uint64_t sequence, rdf::TermView term) -> absl::Status {
    if (sequence % kTermsBetweenStops == 0) RETURN_IF_ERROR(job.Advance(0));
    return part->Add(sequence, term);
  };
  RETURN_IF_ERROR(job.turn().latest().dictionary->Scan(0, add));
  for (const NewTermRun& run : numbering.runs) {
    TermRunReader reader(run.range, job.BufferBytes(1));
    for (uint64_t sequence = run.first_sequence; reader.Next(); ++sequence) {
      RETURN_IF_ERROR(add(sequence, reader.term()));
    }
    RETURN_IF_ERROR(reader.status());
  }
  writer.Add(*part, numbering.first_sequence + numbering.terms_added);
  return absl::OkStatus();
}

DensePart::DensePart(dense::Writer& writer, const source::KeySet& stored, IndexOrder order,
                     const source::Key& first, const std::optional<source::Key>& limit)
    : writer_(writer),
      order_(order),
      limit_(limit),
      stored_(stored, order),
      part_(writer.NewKeyPart(order)) {
  stored_.Seek({.first = first});
}

absl::Status DensePart::Finish() {
  for (const source::Key* key = stored_.Peek(); key != nullptr && (!limit_ || *key < *limit_);
       key = stored_.Peek()) {
    part_->Add(*key);
    stored_.Skip();
  }
  writer_.Add(order_, *part_);
  return stored_.status();
}

}  // namespace tercet::load
