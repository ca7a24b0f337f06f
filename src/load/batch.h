// As many statements as one worker has memory for, with their terms numbered among themselves.
#pragma once

#include <array>
#include <vector>

#include "base/array.h"
#include "load/job.h"
#include "source/term_set.h"

namespace tercet::load {

// A statement or a graph's entry, by source::Position. Number 0 is no term.
using Row = std::array<uint32_t, 4>;

// A batch in a temporary file. Its rows number the terms from 1: first `stored_terms`, in their
// sorted order, then `inline_ids`.
struct SpilledBatch {
  base::SpillRange stored_terms;  // See term_run.h.
  base::SpillRange inline_ids;
  base::SpillRange rows;
  uint64_t stored_count = 0;
  // The IDs of `stored_terms`, once they are known.
  base::SpillRange stored_ids;
};

// Gathers one worker's statements, and spills them whenever its memory is full.
class BatchBuilder {
 public:
  BatchBuilder(Job& job, size_t worker, const rdf::TermRules& rules);

  // InvalidArgument refuses a term, and leaves no trace of the statement.
  absl::Status Add(const rdf::StatementView& statement);
  absl::Status AddGraph(rdf::TermView name) { return Add({.graph = name}); }

  // Tells the job how many statements have come since the last call.
  absl::Status ReportProgress();
  absl::StatusOr<std::vector<SpilledBatch>> Finish();

 private:
  // Objects are the terms that miss the processor's cache, so they are numbered in groups.
  struct WaitingObject {
    size_t row;
    uint32_t hash;
    uint32_t size;
    std::array<char, 176> text;
  };

  absl::Status Number(rdf::TermView term, uint32_t& number);
  absl::Status NumberNew(rdf::TermView term, uint32_t hash, uint32_t& number);
  absl::Status NumberWaitingObjects();
  bool IsFull() const;
  absl::Status Spill();

  Job& job_;
  size_t worker_;
  rdf::TermRules rules_;
  source::TermSet terms_;
  std::vector<bool> normalised_;  // By number; it may be shorter than `terms_`.
  base::Array<Row> rows_;
  Row last_ = {};
  std::array<WaitingObject, 32> waiting_;
  size_t waiting_count_ = 0;
  // Whether a refused statement may have left terms that no row has.
  bool has_unused_terms_ = false;
  uint64_t unreported_ = 0;
  std::string scratch_;
  std::vector<SpilledBatch> spilled_;
};

}  // namespace tercet::load
