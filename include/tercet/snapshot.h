// Reading: snapshots and their cursors.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "tercet/inference.h"
#include "tercet/neighbours.h"
#include "tercet/query.h"
#include "tercet/rdf_io.h"
#include "tercet/term.h"
#include "tercet/term_id.h"

namespace tercet {

namespace store {
struct SnapshotAccess;
struct SnapshotState;
class IdCursorState;
class StatementCursorState;
}  // namespace store

// Streams the matches of a pattern. It keeps its snapshot alive. Use it from one thread at a time.
class StatementCursor {
 public:
  StatementCursor(StatementCursor&&) noexcept;
  StatementCursor& operator=(StatementCursor&&) noexcept;
  ~StatementCursor();

  // The next match, valid until the next call, or null at the end.
  absl::StatusOr<const Statement*> Next();

 private:
  friend class Snapshot;
  explicit StatementCursor(std::unique_ptr<store::StatementCursorState> state);

  std::unique_ptr<store::StatementCursorState> state_;
};

// Like StatementCursor, by ID and in batches. Matches come in the order of ChooseIndex.
class IdCursor {
 public:
  IdCursor(IdCursor&&) noexcept;
  IdCursor& operator=(IdCursor&&) noexcept;
  ~IdCursor();

  // Fills the front of `batch` and returns the number of matches, which is less than the size of
  // `batch` only at the end.
  absl::StatusOr<size_t> Next(std::span<IdStatement> batch);
  // Starts over with another pattern. For many lookups this is faster than a cursor for each.
  void Reset(const IdPattern& pattern);

 private:
  friend class Snapshot;
  explicit IdCursor(std::unique_ptr<store::IdCursorState> state);

  std::unique_ptr<store::IdCursorState> state_;
};

struct DumpOptions {
  FileType type = {};
  // Writes only this graph (an empty term is the default graph), as triples. If it is not set,
  // everything is written, and a format without graphs fails if a named graph has statements.
  std::optional<Term> graph = {};
  // Whether to write the snapshot's inferred triples too.
  bool inferred = false;
};

// One unchanging version of a store. Copies are cheap, any number of threads may share one, and it
// keeps the store's files open. It never waits for a writer.
//
// Terms given to a snapshot are normalised like stored ones. Looking one up stores nothing.
class Snapshot {
 public:
  // The commit that the snapshot shows.
  uint64_t commit() const;

  // The store's settings when the snapshot was taken.
  InferenceSettings inference() const;
  // Whether the default graph has inferred triples beside the asserted ones. It has while a profile
  // is on, but only at the head of main, and not in a transaction.
  bool includes_inferred() const;
  // The same version without them.
  Snapshot Asserted() const;
  // These two give FailedPrecondition unless inferred triples are included.
  absl::StatusOr<std::vector<Contradiction>> Contradictions(
      const ContradictionOptions& options = {}) const;
  // One way in which a triple follows from asserted ones, with the triple as its last step. The
  // statement's graph is not used. NotFound if it neither is a premise nor follows.
  absl::StatusOr<std::vector<ProofStep>> Why(const Statement& triple,
                                             const ProofOptions& options = {}) const;

  // Starts a SPARQL query. Text may use the store's prefixes without declaring them.
  absl::StatusOr<Results> Query(std::string_view text, const QueryOptions& options = {}) const;
  absl::StatusOr<Results> Query(const PreparedQuery& query, const QueryOptions& options = {}) const;

  absl::StatusOr<StatementCursor> Match(const Pattern& pattern = {}) const;
  // All matches at once.
  absl::StatusOr<std::vector<Statement>> Collect(const Pattern& pattern = {}) const;
  absl::StatusOr<uint64_t> Count(const Pattern& pattern = {}) const;
  absl::StatusOr<bool> Contains(const Statement& statement) const;
  absl::StatusOr<std::vector<bool>> Contains(std::span<const Statement> statements) const;

  // A node's edges, and their number. Those of main's head are cached.
  absl::StatusOr<std::vector<Edge>> Neighbours(const EdgePattern& pattern) const;
  absl::StatusOr<uint64_t> Degree(const EdgePattern& pattern) const;

  // The named graphs that exist, empty ones included.
  absl::StatusOr<std::vector<Term>> Graphs() const;
  absl::StatusOr<bool> ContainsGraph(const Term& name) const;
  // The prefixes that the store remembers from its input.
  Prefixes prefixes() const;

  absl::Status Dump(const DumpOptions& options, WriteFunction output) const;

  // The ID of a term, or nothing if the store has never held it.
  absl::StatusOr<std::optional<TermId>> FindId(const Term& term) const;
  absl::StatusOr<std::vector<std::optional<TermId>>> FindIds(std::span<const Term> terms) const;
  // The term that an ID stands for. NotFound if the store has no such ID.
  // The empty ID gives the empty term.
  absl::StatusOr<Term> Decode(TermId id) const;
  absl::StatusOr<std::vector<Term>> Decode(std::span<const TermId> ids) const;

  IdCursor MatchIds(const IdPattern& pattern = {}) const;
  absl::StatusOr<uint64_t> CountIds(const IdPattern& pattern = {}) const;
  absl::StatusOr<bool> ContainsIds(const IdStatement& statement) const;
  absl::StatusOr<std::vector<bool>> ContainsIds(std::span<const IdStatement> statements) const;
  // Replaces the contents of `edges`. Outgoing edges are sorted by predicate and then node,
  // incoming ones by node and then predicate. A hit in the cache allocates nothing if `edges` has
  // room.
  absl::Status NeighbourIds(const IdEdgePattern& pattern, std::vector<IdEdge>& edges) const;
  absl::StatusOr<uint64_t> DegreeIds(const IdEdgePattern& pattern) const;

 private:
  friend struct store::SnapshotAccess;
  explicit Snapshot(std::shared_ptr<const store::SnapshotState> state);

  std::shared_ptr<const store::SnapshotState> state_;
};

}  // namespace tercet
