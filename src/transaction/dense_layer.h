// Main's head, read from a dense file with the later commits overlaid.
#pragma once

#include <atomic>
#include <memory>

#include "dense/file.h"
#include "history/history.h"
#include "transaction/records.h"

namespace tercet::transaction {

// One dense file, as the versions that are read through it share it. Threads may share one.
class DenseLayer : public std::enable_shared_from_this<DenseLayer> {
 public:
  explicit DenseLayer(std::shared_ptr<const dense::File> file)
      : file_(std::move(file)), loaded_commit_(file_->catalog().commit) {}

  const std::shared_ptr<const dense::File>& file() const { return file_; }

  // The keys of main in `head`, whose commits `history` has. `index` holds the same keys and
  // answers whenever the file fails. It also answers until it has cost a good part of what loading
  // the later commits would, so that a single lookup never waits for that. It may be null.
  std::shared_ptr<const source::KeySet> Keys(const Head& head,
                                             std::shared_ptr<const history::History> history,
                                             std::shared_ptr<const source::KeySet> index);
  // The terms of `head`. `stored` has those that are newer than the file. If it is `complete` it
  // has all, and answers whenever the file fails.
  std::shared_ptr<const source::Dictionary> Terms(const Head& head,
                                                  std::shared_ptr<const source::Dictionary> stored,
                                                  bool complete) const;

 private:
  friend class LayeredKeys;

  const std::shared_ptr<const dense::File> file_;
  // Main's head and DenseRecord::changes when commits were last loaded, since a later version needs
  // only the commits after those.
  std::atomic<uint64_t> loaded_commit_;
  std::atomic<uint64_t> loaded_changes_ = 0;
  // Roughly the time that the index has taken since.
  std::atomic<uint64_t> spent_ns_ = 0;
};

}  // namespace tercet::transaction
