#include "kv/file_guard.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/file.h"
#include "base/status.h"
#include "kv/log_end.h"

namespace tercet::kv {
namespace {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

class ShortenedFile final : public rocksdb::FSSequentialFileOwnerWrapper {
 public:
  ShortenedFile(std::unique_ptr<rocksdb::FSSequentialFile> file, uint64_t size)
      : FSSequentialFileOwnerWrapper(std::move(file)), left_(size) {}

  IOStatus Read(size_t bytes, const IOOptions& options, rocksdb::Slice* result, char* buffer,
                IODebugContext* debug) override {
    IOStatus status =
        target()->Read(std::min<uint64_t>(bytes, left_), options, result, buffer, debug);
    left_ -= result->size();
    return status;
  }

 private:
  uint64_t left_;
};

}  // namespace

void TableKeeper::Hold(const std::filesystem::path& directory) {
  const std::lock_guard lock(mutex_);
  ++holds_;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().extension() == ".sst") tables_.try_emplace(entry->path().filename());
  }
}

void TableKeeper::Release() {
  const std::lock_guard lock(mutex_);
  if (--holds_ > 0) return;
  for (const auto& [name, path] : std::exchange(tables_, {})) {
    if (!path.empty()) unlink(path.c_str());
  }
}

bool TableKeeper::Keeps(const std::string& path) {
  const std::lock_guard lock(mutex_);
  const auto table = tables_.find(std::filesystem::path(path).filename());
  if (table == tables_.end()) return false;
  table->second = path;
  return true;
}

void TableKeeper::Forget(const std::string& path) {
  const std::lock_guard lock(mutex_);
  tables_.erase(std::filesystem::path(path).filename());
}

template <typename Call>
IOStatus FileGuard::UnlessRetired(const Call& call) {
  const std::shared_lock lock(retirement_);
  return retired_ ? IOStatus::IOError("the database was reopened after a failure") : call();
}

class FileGuard::Writable final : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  Writable(std::unique_ptr<rocksdb::FSWritableFile> file, FileGuard& guard, bool is_record)
      : FSWritableFileOwnerWrapper(std::move(file)), guard_(guard), is_record_(is_record) {}

  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                  IODebugContext* debug) override {
    return guard_.UnlessRetired([&] { return target()->Append(data, options, debug); });
  }
  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                  const rocksdb::DataVerificationInfo& /*unused*/, IODebugContext* debug) override {
    return Append(data, options, debug);
  }
  IOStatus Sync(const IOOptions& options, IODebugContext* debug) override {
    return Note(target()->Sync(options, debug));
  }
  IOStatus Fsync(const IOOptions& options, IODebugContext* debug) override {
    return Note(target()->Fsync(options, debug));
  }

 private:
  IOStatus Note(IOStatus status) {
    return is_record_ ? guard_.DoubtIfFailed(std::move(status)) : status;
  }

  FileGuard& guard_;
  // Whether it is a log or a manifest. Any other file counts only once a manifest names it.
  const bool is_record_;
};

class FileGuard::Folder final : public rocksdb::FSDirectoryWrapper {
 public:
  Folder(std::unique_ptr<rocksdb::FSDirectory> folder, FileGuard& guard)
      : FSDirectoryWrapper(std::move(folder)), guard_(guard) {}

  IOStatus Fsync(const IOOptions& options, IODebugContext* debug) override {
    return guard_.DoubtIfFailed(FSDirectoryWrapper::Fsync(options, debug));
  }
  IOStatus FsyncWithDirOptions(const IOOptions& options, IODebugContext* debug,
                               const rocksdb::DirFsyncOptions& reason) override {
    return guard_.DoubtIfFailed(FSDirectoryWrapper::FsyncWithDirOptions(options, debug, reason));
  }

 private:
  FileGuard& guard_;
};

FileGuard::FileGuard(std::shared_ptr<TableKeeper> keeper)
    : FileSystemWrapper(rocksdb::FileSystem::Default()), keeper_(std::move(keeper)) {}

FileGuard::~FileGuard() {
  if (retired_) keeper_->Release();
}

bool FileGuard::IsRetired() {
  const std::shared_lock lock(retirement_);
  return retired_;
}

void FileGuard::Retire(const std::filesystem::path& directory) {
  const std::lock_guard lock(retirement_);
  if (!std::exchange(retired_, true)) keeper_->Hold(directory);
}

IOStatus FileGuard::DoubtIfFailed(IOStatus status) {
  if (!status.ok()) in_doubt_ = true;
  return status;
}

IOStatus FileGuard::NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                                      std::unique_ptr<rocksdb::FSSequentialFile>* file,
                                      IODebugContext* debug) {
  IOStatus status = target()->NewSequentialFile(path, options, file, debug);
  if (!status.ok() || !IsLogFormat(path)) return status;
  // If these fail, RocksDB meets the same trouble and reports it.
  const absl::StatusOr<base::File> log = base::File::Open(path, O_RDONLY);
  if (!log.ok()) return status;
  const absl::StatusOr<uint64_t> end = FindLogEnd(*log);
  if (absl::IsDataLoss(end.status())) return IOStatus::Corruption(base::Message(end.status()));
  if (end.ok()) *file = std::make_unique<ShortenedFile>(std::move(*file), *end);
  return status;
}

// Otherwise a power cut could take commits from the end of one log and leave those of the next.
IOStatus FileGuard::SyncLatestLog() {
  if (latest_log_.empty()) return IOStatus::OK();
  const absl::StatusOr<base::File> log = base::File::Open(latest_log_, O_RDONLY);
  if (absl::IsNotFound(log.status())) return IOStatus::OK();
  const absl::Status synced = log.ok() ? log->Sync() : log.status();
  if (synced.ok()) return IOStatus::OK();
  return DoubtIfFailed(IOStatus::IOError(base::Message(synced)));
}

IOStatus FileGuard::NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                                    std::unique_ptr<rocksdb::FSWritableFile>* file,
                                    IODebugContext* debug) {
  const bool is_log = path.ends_with(".log");
  return UnlessRetired([&] {
    keeper_->Forget(path);
    IOStatus status = is_log ? SyncLatestLog() : IOStatus::OK();
    if (status.ok()) status = target()->NewWritableFile(path, options, file, debug);
    if (!status.ok()) return status;
    if (is_log) latest_log_ = path;
    *file = std::make_unique<Writable>(std::move(*file), *this, IsLogFormat(path));
    return status;
  });
}

IOStatus FileGuard::NewDirectory(const std::string& path, const IOOptions& options,
                                 std::unique_ptr<rocksdb::FSDirectory>* directory,
                                 IODebugContext* debug) {
  IOStatus status = target()->NewDirectory(path, options, directory, debug);
  if (status.ok()) *directory = std::make_unique<Folder>(std::move(*directory), *this);
  return status;
}

IOStatus FileGuard::DeleteFile(const std::string& path, const IOOptions& options,
                               IODebugContext* debug) {
  return UnlessRetired([&] {
    // RocksDB removes the files of a change that it takes for failed, though the manifest on disk
    // may name them. The next opening removes those that it does not.
    if (in_doubt_ || keeper_->Keeps(path)) return IOStatus::OK();
    return target()->DeleteFile(path, options, debug);
  });
}

IOStatus FileGuard::RenameFile(const std::string& from, const std::string& to,
                               const IOOptions& options, IODebugContext* debug) {
  return UnlessRetired(
      [&] { return DoubtIfFailed(target()->RenameFile(from, to, options, debug)); });
}

IOStatus FileGuard::LockFile(const std::string& /*path*/, const IOOptions& /*options*/,
                             rocksdb::FileLock** lock, IODebugContext* /*debug*/) {
  *lock = nullptr;
  return IOStatus::OK();
}

IOStatus FileGuard::UnlockFile(rocksdb::FileLock* /*lock*/, const IOOptions& /*options*/,
                               IODebugContext* /*debug*/) {
  return IOStatus::OK();
}

}  // namespace tercet::kv
