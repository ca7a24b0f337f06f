#include "load/numbering.h"

#include "base/coding.h"
#include "base/merge_heap.h"
#include "dictionary/stored_terms.h"
#include "load/term_run.h"
#include "source/inline_id.h"

namespace tercet::load {
namespace {

// Terms are looked up in the store in groups of this size.
constexpr size_t kTermsPerLookup = 2048;
constexpr size_t kBytesPerLookup = base::kMiB;
// A run of new terms is one task in the last phase.
constexpr uint64_t kTermsPerRun = 500'000;

struct BatchTerms {
  TermRunReader terms;
  base::SpillWriter ids;
};

struct ByTerm {
  bool operator()(const BatchTerms& a, const BatchTerms& b) const {
    return a.terms.term() < b.terms.term();
  }
};

std::shared_ptr<const source::Dictionary> TermsForLookup(const transaction::Version& version) {
  if (version.dense != nullptr) return version.dictionary;
  // No cache: each term is asked for once, and would push out those that readers use.
  return std::make_shared<dictionary::StoredTerms>(version.snapshot, version.head.sequence_limit,
                                                   nullptr);
}

// Takes the terms of all batches in sorted order, and writes each its ID back.
class Numberer {
 public:
  explicit Numberer(Job& job)
      : job_(job),
        stored_(TermsForLookup(job.turn().latest())),
        out_(job.spill(0)),
        new_terms_(out_) {
    numbering_.first_sequence = job.turn().sequence().next();
  }

  absl::Status Add(BatchTerms& batch) {
    if (terms_.size() == 0 || terms_[terms_.size() - 1] != batch.terms.term()) {
      if (terms_.size() >= kTermsPerLookup || terms_.bytes() >= kBytesPerLookup)
        RETURN_IF_ERROR(Flush());
      terms_.Append(batch.terms.term());
      normalised_ = false;
    }
    if (batch.terms.normalised() && !std::exchange(normalised_, true))
      ++numbering_.terms_normalised;
    askers_.emplace_back(&batch.ids, terms_.size() - 1);
    return absl::OkStatus();
  }

  absl::StatusOr<Numbering> Finish() {
    RETURN_IF_ERROR(Flush());
    RETURN_IF_ERROR(EndRun());
    RETURN_IF_ERROR(job_.turn().sequence().Take(numbering_.terms_added));
    return std::move(numbering_);
  }

 private:
  absl::Status Flush() {
    std::vector<rdf::TermView> views(terms_.size());
    for (size_t i = 0; i < views.size(); ++i) views[i] = terms_[i];
    std::vector<TermId> ids(views.size());
    if (job_.turn().latest().head.terms > 0) RETURN_IF_ERROR(stored_->FindStored(views, ids));
    for (size_t i = 0; i < views.size(); ++i) {
      if (!ids[i].empty()) continue;
      const uint64_t sequence = numbering_.first_sequence + numbering_.terms_added++;
      ids[i] = TermId(source::StoredTag(views[i]), sequence);
      if (run_.count++ == 0) {
        run_.first_sequence = sequence;
        run_.range.begin = out_.offset();
      }
      new_terms_.Write(views[i], false);
      numbering_.term_bytes += views[i].encoded().size();
    }
    for (const auto& [writer, term] : askers_) {
      char* room = writer->Room(sizeof(TermId));
      base::StoreUnaligned(ids[term], room);
      writer->Advance(room + sizeof(TermId));
    }
    if (run_.count >= kTermsPerRun) RETURN_IF_ERROR(EndRun());
    RETURN_IF_ERROR(job_.Advance(askers_.size()));
    terms_.Reset(0);
    askers_.clear();
    return absl::OkStatus();
  }

  absl::Status EndRun() {
    if (run_.count == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(run_.range, out_.Flush(run_.range.begin));
    numbering_.runs.push_back(std::exchange(run_, {}));
    new_terms_.Restart();
    return absl::OkStatus();
  }

  Job& job_;
  std::shared_ptr<const source::Dictionary> stored_;
  base::SpillWriter& out_;
  TermRunWriter new_terms_;
  NewTermRun run_;
  Numbering numbering_;

  // The distinct terms that wait for a lookup, and who waits for which.
  source::TermList terms_;
  std::vector<std::pair<base::SpillWriter*, size_t>> askers_;
  bool normalised_ = false;  // Whether the last of them has been counted as normalised.
};

}  // namespace

absl::StatusOr<Numbering> NumberTerms(Job& job, std::span<SpilledBatch> batches) {
  RETURN_IF_ERROR(job.RenewSpills());
  ASSIGN_OR_RETURN(const std::shared_ptr<const base::File> id_file, job.NewTemporaryFile());
  const size_t buffer_bytes = job.BufferBytes(2 * batches.size());
  std::vector<BatchTerms> streams;
  streams.reserve(batches.size());
  std::vector<BatchTerms*> started;
  uint64_t total = 0;
  for (SpilledBatch& batch : batches) {
    batch.stored_ids.begin = total * sizeof(TermId);
    total += batch.stored_count;
    streams.push_back(
        {{batch.stored_terms, buffer_bytes}, {id_file, batch.stored_ids.begin, buffer_bytes}});
    if (streams.back().terms.Next()) started.push_back(&streams.back());
  }
  RETURN_IF_ERROR(job.StartPhase(LoadProgress::Phase::kNumberingTerms, total));

  Numberer numberer(job);
  for (base::MergeHeap<BatchTerms, ByTerm> heap(started); !heap.empty();
       heap.Restore(heap.top().terms.Next())) {
    RETURN_IF_ERROR(numberer.Add(heap.top()));
  }
  ASSIGN_OR_RETURN(Numbering numbering, numberer.Finish());
  for (size_t i = 0; i < batches.size(); ++i) {
    RETURN_IF_ERROR(streams[i].terms.status());
    ASSIGN_OR_RETURN(batches[i].stored_ids, streams[i].ids.Flush(batches[i].stored_ids.begin));
  }
  return numbering;
}

}  // namespace tercet::load
