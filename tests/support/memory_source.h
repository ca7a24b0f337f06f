// A source in memory, and operators fed by hand, for tests of the query engine.
#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "source/inline_id.h"
#include "source/sorted_keys.h"
#include "sparql/runtime/batch.h"

namespace tercet::test {

class MemoryTerms final : public source::TermTable {
 public:
  // The term's ID, which is a new one if need be. An empty term has the empty ID.
  TermId Add(const Term& term) {
    if (term.empty()) return {};
    if (const TermId id = source::InlineId(term); !id.empty()) return id;
    const auto [entry, is_new] = ids_.try_emplace(term, source::StoredTag(term), ids_.size() + 1);
    if (is_new) terms_.emplace(entry->second, term);
    return entry->second;
  }

  absl::Status FindStored(std::span<const rdf::TermView> terms,
                          std::span<TermId> ids) const override {
    for (size_t i = 0; i < terms.size(); ++i) {
      if (!ids[i].empty()) continue;
      if (const auto entry = ids_.find(terms[i].ToTerm()); entry != ids_.end()) {
        ids[i] = entry->second;
      }
    }
    return absl::OkStatus();
  }

  absl::Status DecodeStored(std::span<const TermId> ids, source::TermList& terms) const override {
    for (size_t i = 0; i < ids.size(); ++i) {
      if (const auto entry = terms_.find(ids[i]); entry != terms_.end()) {
        terms.Set(i, entry->second);
      }
    }
    return absl::OkStatus();
  }

 private:
  std::map<Term, TermId> ids_;
  std::map<TermId, Term> terms_;
};

// Terms are kept as they are spelled, without NFC. A statement that has only a graph makes that
// graph exist.
inline source::Source MemorySource(const std::vector<Statement>& statements = {}) {
  auto terms = std::make_shared<MemoryTerms>();
  std::set<source::Key> keys;
  for (const Statement& statement : statements) {
    const IdStatement entry = {terms->Add(statement.subject), terms->Add(statement.predicate),
                               terms->Add(statement.object), terms->Add(statement.graph)};
    keys.insert(source::ToKey(IndexOrder::kGspo, entry));
    if (!entry.graph.empty()) {
      keys.insert(source::ToKey(IndexOrder::kGspo, source::GraphEntry(entry.graph)));
    }
  }
  base::Array<source::Key> entries;
  if (!entries.Resize(keys.size()).ok()) throw std::bad_alloc();
  std::ranges::copy(keys, entries.begin());
  return {.keys = std::make_shared<source::SortedKeys>(std::move(entries), nullptr),
          .terms = std::move(terms),
          .prefixes = std::make_shared<Prefixes>(),
          .nfc = false};
}

// An account of `limit_bytes`, which spills to the system's temporary folder.
inline std::shared_ptr<base::Scratch> NewScratch(uint64_t limit_bytes = 1024 * base::kMiB) {
  return std::make_shared<base::Scratch>(limit_bytes, std::filesystem::temp_directory_path());
}

// One ID for each of a list of variables.
using IdRow = std::vector<TermId>;

// Serves rows in batches whose sizes cycle through `batch_sizes`. As real operators may, it changes
// the order of its columns from batch to batch, and leaves out some that are wholly unbound.
class GivenRows final : public sparql::Operator {
 public:
  GivenRows(const std::vector<sparql::Variable>& variables, std::vector<IdRow> rows,
            std::vector<size_t> batch_sizes = {sparql::kBatchRows})
      : buffer_(variables), rows_(std::move(rows)), batch_sizes_(std::move(batch_sizes)) {}

  absl::StatusOr<sparql::Batch*> Next() override {
    if (served_ == rows_.size()) return nullptr;
    const size_t size =
        std::min(batch_sizes_[batches_ % batch_sizes_.size()], rows_.size() - served_);
    for (size_t column = 0; column < buffer_.variables().size(); ++column) {
      TermId* ids = buffer_.column(column);
      for (size_t row = 0; row < size; ++row) ids[row] = rows_[served_ + row][column];
    }
    served_ += size;
    sparql::Batch* batch = buffer_.View(size);
    if (++batches_ % 2 == 0) {
      std::ranges::reverse(batch->columns);
      std::erase_if(batch->columns, [&](const sparql::Batch::Column& column) {
        return std::all_of(column.ids, column.ids + size, [](TermId id) { return id.empty(); });
      });
    }
    return batch;
  }

  size_t served() const { return served_; }

 private:
  sparql::BatchBuffer buffer_;
  std::vector<IdRow> rows_;
  std::vector<size_t> batch_sizes_;
  size_t batches_ = 0;
  size_t served_ = 0;
};

// Runs an operator to its end, and gives the IDs of `variables` in each row.
inline absl::StatusOr<std::vector<IdRow>> ReadRows(sparql::Operator& input,
                                                   const std::vector<sparql::Variable>& variables) {
  std::vector<IdRow> rows;
  while (true) {
    ASSIGN_OR_RETURN(const sparql::Batch* batch, input.Next());
    if (batch == nullptr) return rows;
    if (batch->size == 0 || batch->size > sparql::kBatchRows) {
      return base::Internal("a batch has {} rows", batch->size);
    }
    const size_t first = rows.size();
    rows.resize(first + batch->size, IdRow(variables.size()));
    for (size_t column = 0; column < variables.size(); ++column) {
      const TermId* ids = batch->Get(variables[column]);
      for (size_t row = 0; row < batch->size; ++row) rows[first + row][column] = ids[row];
    }
  }
}

}  // namespace tercet::test
