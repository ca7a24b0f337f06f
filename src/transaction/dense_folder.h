// The dense files in a store's folder.
#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "dense/file.h"
#include "dense/writer.h"
#include "history/commit.h"
#include "transaction/records.h"

namespace tercet::transaction {

// The catalog of a file that holds the version of `commit`.
dense::Catalog CatalogOf(const history::CommitRecord& commit, const Prefixes& prefixes, bool nfc);

// Only the file that the head record names counts. Threads may share one.
class DenseFolder {
 public:
  // Files that no record names.
  struct Strays {
    std::vector<std::filesystem::path> unfinished;
    std::vector<std::filesystem::path> unused;
  };

  explicit DenseFolder(std::filesystem::path path) : path_(std::move(path)) {}

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path PathOf(const DenseRecord& record) const;

  // NotFound if the file is missing, and DataLoss if it is damaged or is another.
  absl::StatusOr<std::shared_ptr<const dense::File>> Open(const DenseRecord& record,
                                                          dense::DamageListener on_damage) const;
  // Writes a file under a temporary name, syncs it and gives it its own. After a failure nothing is
  // left of it.
  absl::StatusOr<DenseRecord> Write(dense::Writer& writer, const dense::Catalog& catalog) const;
  // Those who have the file open go on reading it, and its space is freed after the last of them.
  void Remove(const DenseRecord& record) const;
  // The files with names such as Write gives, but for that of `record`.
  absl::StatusOr<Strays> FindStrays(const DenseRecord& record) const;

 private:
  std::filesystem::path path_;
};

}  // namespace tercet::transaction
