#include "reason/fixpoint.h"

#include <algorithm>
#include <deque>

#include "base/parallel.h"
#include "reason/conclusions.h"
#include "reason/forward.h"
#include "reason/layers.h"

namespace tercet::reason {
namespace {

constexpr size_t kFewestRecentForThreads = 5'000;
// Layers are merged until each is this many times as large as the next.
constexpr size_t kLayerRatio = 4;
constexpr uint64_t kBatchesPerReport = 256;

class Saturation {
 public:
  Saturation(Start start, const Job& job) : start_(std::move(start)), job_(job) {
    const size_t workers = start_.is_closed ? 1 : job.limits.threads;
    for (size_t worker = 0; worker < workers; ++worker) {
      conclusions_.emplace_back(job,
                                Conclusions::Equalities{start_.program->same_as(), &start_.finder});
    }
  }

  absl::StatusOr<std::optional<Fixpoint>> Run() {
    SharedProgram& program = start_.program;
    SharedTriples recent = std::move(start_.seeds);
    RETURN_IF_ERROR(JoinEqualTerms(*recent, program->same_as(), start_.finder, job_));
    for (bool is_naive = !start_.is_closed; is_naive || !recent->empty(); is_naive = false) {
      if (start_.finder.outgrown()) return std::nullopt;
      std::vector<SharedKeys> layers = {start_.base};
      layers.insert(layers.end(), layers_.begin(), layers_.end());
      Round round = {.earlier = ChainLayers(layers), .recent = is_naive ? nullptr : recent};
      if (!recent->empty()) layers.push_back(recent);
      round.all = ChainLayers(std::move(layers));
      if (program->TouchesLists(*recent)) {
        ASSIGN_OR_RETURN(program, program->WithListsOf(*round.all, job_));
      }
      inferred_ += recent->size();
      ASSIGN_OR_RETURN(SharedTriples next, Infer(round));
      round = {};
      RETURN_IF_ERROR(Push(std::exchange(recent, std::move(next))));
    }
    if (start_.finder.outgrown()) return std::nullopt;
    while (layers_.size() > 1) RETURN_IF_ERROR(MergeTopLayers());
    return Fixpoint{program, layers_.empty() ? recent : layers_[0]};
  }

 private:
  absl::StatusOr<SharedTriples> Infer(const Round& round) {
    const std::vector<Pass> passes = PassesOf(*start_.program, round, Purpose::kInfer);
    const size_t workers =
        round.recent && round.recent->size() < kFewestRecentForThreads ? 1 : conclusions_.size();
    std::deque<ForwardMatcher> matchers;
    while (matchers.size() < workers) {
      matchers.emplace_back(*start_.program, round, Purpose::kInfer, job_);
    }
    RETURN_IF_ERROR(base::RunTasks(passes.size(), workers, [&](size_t task, size_t worker) {
      return matchers[worker].Run(
          passes[task], [&](const sparql::Batch& matches) -> absl::StatusOr<bool> {
            RETURN_IF_ERROR(conclusions_[worker].Add(*passes[task].rule, matches, round.all.get()));
            if (++batches_ % kBatchesPerReport == 0) Report(conclusions_[worker].settled());
            return !start_.is_closed || !start_.finder.outgrown();
          });
    }));

    std::vector<TripleArray> found(workers);
    RETURN_IF_ERROR(
        base::RunTasks(workers, workers, [&](size_t task, size_t /*worker*/) -> absl::Status {
          ASSIGN_OR_RETURN(found[task], conclusions_[task].Take(round.all.get()));
          return absl::OkStatus();
        }));
    for (; found.size() > 1; found.pop_back()) {
      TripleArray united(job_.scratch);
      RETURN_IF_ERROR(united.Resize(found[0].size() + found.back().size()));
      united.Truncate(std::set_union(found[0].begin(), found[0].end(), found.back().begin(),
                                     found.back().end(), united.begin()) -
                      united.begin());
      found[0] = std::move(united);
    }
    Report(found[0].size());
    return Triples::FromSorted(std::move(found[0]), job_);
  }

  void Report(uint64_t in_round) {
    if (!job_.on_progress) return;
    const std::lock_guard lock(report_mutex_);
    reported_ = std::max(reported_, inferred_ + in_round);
    job_.on_progress(reported_);
  }

  absl::Status Push(SharedTriples layer) {
    if (!layer->empty()) layers_.push_back(std::move(layer));
    while (layers_.size() > 1 &&
           layers_[layers_.size() - 2]->size() < kLayerRatio * layers_.back()->size()) {
      RETURN_IF_ERROR(MergeTopLayers());
    }
    return absl::OkStatus();
  }

  absl::Status MergeTopLayers() {
    const SharedTriples top = std::move(layers_.back());
    layers_.pop_back();
    ASSIGN_OR_RETURN(layers_.back(), Triples::Unite(layers_.back(), top, job_));
    return absl::OkStatus();
  }

  Start start_;
  const Job& job_;
  // One for each worker.
  std::deque<Conclusions> conclusions_;
  // What the rounds before the last have added, the oldest first.
  std::vector<SharedTriples> layers_;
  uint64_t inferred_ = 0;
  std::atomic<uint64_t> batches_ = 0;
  std::mutex report_mutex_;
  uint64_t reported_ = 0;
};

}  // namespace

absl::StatusOr<std::optional<Fixpoint>> Saturate(Start start, const Job& job) {
  return Saturation(std::move(start), job).Run();
}

absl::Status JoinEqualTerms(const source::KeySet& triples, TermId same_as, GroupFinder& finder,
                            const Job& job) {
  return ScanTriples(triples, IndexOrder::kPos, source::KeyRange::WithPrefix({{same_as}}, 1), job,
                     [&](const Triple& key) { return finder.Join(key[1], key[2]); });
}

}  // namespace tercet::reason
