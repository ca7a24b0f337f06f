// One attempt to give a store a new dense file, and to drop the terms that nothing uses.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <optional>
#include <stop_token>

#include "compaction/term_marks.h"
#include "transaction/turn.h"

namespace tercet::compaction {

// What some commits added and removed.
struct Turnover {
  uint64_t entries = 0;
  uint64_t statements = 0;
  uint64_t removed_entries = 0;
};

// Sums the trunk's kept commits after `commit`.
absl::StatusOr<Turnover> TurnoverAfter(uint64_t commit, const history::History& history,
                                       const std::stop_token& stop);

// It holds parts of versions but no version, so that it does not keep terms in use itself.
class Rebuild {
 public:
  struct Options {
    bool drop_terms = true;
    size_t threads = 1;
    std::stop_token stop = {};
  };

  // The file will hold main as `turn` has it, whose commit must be kept until Run returns. `keys`
  // and `terms` are the same, from any version.
  Rebuild(transaction::Engine& engine, const transaction::Turn& turn,
          std::shared_ptr<const source::KeySet> keys,
          std::shared_ptr<const source::Dictionary> terms, Options options);

  // Call it once, after the turn has ended. It takes one more, to commit. Returns the number of
  // terms dropped, or nothing if a writer got in the way: then the store is as it was. That cannot
  // happen without `drop_terms`.
  absl::StatusOr<std::optional<uint64_t>> Run();

 private:
  absl::Status MarkTerms();
  absl::Status PrepareDeletions();
  absl::StatusOr<uint64_t> DeleteUnmarked(kv::Family family);
  absl::Status WriteFile();
  // Takes in the commits since the last call.
  absl::Status CatchUp();
  bool IsTermRevived() const { return marks_ && marks_->count() != marked_; }
  absl::StatusOr<std::optional<uint64_t>> Install();

  transaction::Engine& engine_;
  const Options options_;
  const transaction::Head head_;
  const dense::Catalog catalog_;
  const std::shared_ptr<const kv::Snapshot> snapshot_;
  const std::shared_ptr<const source::KeySet> keys_;
  const std::shared_ptr<const source::Dictionary> terms_;

  // Set only if some terms are to go. Then `marked_` is its count when they were chosen.
  std::optional<TermMarks> marks_;
  uint64_t marked_ = 0;
  uint64_t doomed_ = 0;
  std::unique_ptr<kv::ChangeSet> changes_;

  // The new file, until it is handed to a turn.
  transaction::DenseRecord record_;
  // How far CatchUp has come.
  history::State seen_;
};

}  // namespace tercet::compaction
