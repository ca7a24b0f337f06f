#include "transaction/dense_folder.h"

#include <absl/cleanup/cleanup.h>
#include <fcntl.h>

#include <atomic>

#include "base/status.h"
#include "base/step.h"

namespace tercet::transaction {

dense::Catalog CatalogOf(const history::CommitRecord& commit, const Prefixes& prefixes, bool nfc) {
  return {.commit = commit.number,
          .hash = commit.hash,
          .time_us = commit.time_us,
          .parents = commit.parents,
          .statements_added = commit.statements_added,
          .statements_removed = commit.statements_removed,
          .author = commit.author,
          .message = commit.message,
          .nfc = nfc,
          .prefixes = prefixes};
}

std::filesystem::path DenseFolder::PathOf(const DenseRecord& record) const {
  return path_ / fmt::format("{}-{:016x}.tercet", record.commit, record.identity);
}

absl::StatusOr<std::shared_ptr<const dense::File>> DenseFolder::Open(
    const DenseRecord& record, dense::DamageListener on_damage) const {
  ASSIGN_OR_RETURN(const base::File file, base::File::Open(PathOf(record), O_RDONLY));
  ASSIGN_OR_RETURN(std::shared_ptr<const dense::File> opened,
                   dense::File::Open(file, std::move(on_damage)));
  if (opened->header().identity != record.identity) {
    return base::DataLoss("{} has been replaced by another file", file.name());
  }
  return opened;
}

absl::StatusOr<DenseRecord> DenseFolder::Write(dense::Writer& writer,
                                               const dense::Catalog& catalog) const {
  static std::atomic<uint64_t> serial = 0;
  std::error_code error;
  if (std::filesystem::create_directory(path_, error)) {
    RETURN_IF_ERROR(base::SyncDirectory(path_.parent_path()));
  }
  std::filesystem::path written = path_ / fmt::format("{}-{}.tmp", catalog.commit, serial++);
  absl::Cleanup remove = [&] { std::filesystem::remove(written, error); };
  ASSIGN_OR_RETURN(const base::File file, base::File::Open(written, O_WRONLY | O_CREAT | O_TRUNC));
  ASSIGN_OR_RETURN(const dense::Header header, writer.WriteTo(file, catalog));
  base::Step("dense written");
  RETURN_IF_ERROR(file.Sync());
  base::Step("dense synced");

  const DenseRecord record = {header.identity, catalog.commit};
  std::filesystem::rename(written, PathOf(record), error);
  if (error) return base::SystemError(error.value(), "cannot rename " + written.string());
  written = PathOf(record);
  RETURN_IF_ERROR(base::SyncDirectory(path_));
  std::move(remove).Cancel();
  base::Step("dense renamed");
  return record;
}

void DenseFolder::Remove(const DenseRecord& record) const {
  std::error_code ignored;
  if (record.identity != 0) std::filesystem::remove(PathOf(record), ignored);
}

absl::StatusOr<DenseFolder::Strays> DenseFolder::FindStrays(const DenseRecord& record) const {
  Strays strays;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path_, error), end; entry != end;
       entry.increment(error)) {
    const std::filesystem::path& path = entry->path();
    const std::string stem = path.stem();
    if (path == PathOf(record) || stem.find('-') == std::string::npos ||
        stem.find_first_not_of("0123456789abcdef-") != std::string::npos) {
      continue;
    }
    if (path.extension() == ".tmp") strays.unfinished.push_back(path);
    if (path.extension() == ".tercet") strays.unused.push_back(path);
  }
  if (!error || error == std::errc::no_such_file_or_directory) return strays;
  return base::SystemError(error.value(), "cannot list " + path_.string());
}

}  // namespace tercet::transaction
