// One writer's turn, and the one path by which anything is committed.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <optional>
#include <stop_token>

#include "rdf/validation.h"
#include "transaction/engine.h"

namespace tercet::transaction {

// What a change set does to the store. The numbers are net.
struct Tally {
  index::Counts added;
  index::Counts removed;
  uint64_t terms_added = 0;
  // All prefixes, if any changed.
  std::optional<Prefixes> prefixes;
};

// The right to write, from Begin until the object goes.
class Turn {
 public:
  static constexpr size_t kMostNoteBytes = 65'536;

  // Waits for earlier writers. `engine` must outlive the turn.
  static absl::StatusOr<std::unique_ptr<Turn>> Begin(Engine& engine, const WriteOptions& options,
                                                     const std::stop_token& stop = {},
                                                     const Deadline& deadline = {});
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn();

  const Engine& engine() const { return engine_; }
  // The version that the turn builds on.
  const Version& base() const { return *base_; }
  rdf::TermRules rules() const { return {base_->head.nfc, options_.max_term_bytes}; }
  dictionary::Sequence& sequence() { return *engine_.sequence_; }

  // The kind of change set that suits so many index keys and bytes of new terms.
  std::unique_ptr<kv::ChangeSet> NewChangeSet(uint64_t keys, uint64_t term_bytes) const;
  // Adds the counts and the log entry to `changes`, writes it all, and tells the listeners. New
  // terms or prefixes alone are written without a commit. Call it once at most.
  absl::StatusOr<CommitInfo> Commit(kv::ChangeSet& changes, Tally tally);

 private:
  Turn(Engine& engine, WriteOptions options)
      : engine_(engine), options_(std::move(options)), base_(engine.Latest()) {}
  absl::Status AddRecords(kv::ChangeSet& changes, const Head& head, const Tally& tally) const;

  Engine& engine_;
  WriteOptions options_;
  // Also the snapshot that kv::ChangeSet::Apply wants held.
  std::shared_ptr<const Version> base_;
};

}  // namespace tercet::transaction
