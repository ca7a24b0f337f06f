// The file system as one RocksDB instance sees it. It closes the gaps that RocksDB 7.8 leaves after
// a power cut or a failed call, and lets a new instance take over from one that has stopped.
#pragma once

#include <rocksdb/file_system.h>

#include <atomic>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>

namespace tercet::kv {

// Puts off the removal of table files while a retired instance may still read them. The instances
// of one database share it, as may threads.
class TableKeeper {
 public:
  // Covers the table files that `directory` has now.
  void Hold(const std::filesystem::path& directory);
  void Release();
  // Whether the file is to stay for now. It then goes with the last hold.
  bool Keeps(const std::string& path);
  // For a name that is used again.
  void Forget(const std::string& path);

 private:
  std::mutex mutex_;
  size_t holds_ = 0;
  // By name, with the path of each that was to be removed.
  std::map<std::string, std::string> tables_;
};

class FileGuard final : public rocksdb::FileSystemWrapper {
 public:
  explicit FileGuard(std::shared_ptr<TableKeeper> keeper);
  FileGuard(const FileGuard&) = delete;
  FileGuard& operator=(const FileGuard&) = delete;
  ~FileGuard() override;

  // Whether a sync or a rename has failed, so that the disk may have more than the instance thinks.
  bool in_doubt() const { return in_doubt_; }
  // From now on the instance changes no file.
  void Retire(const std::filesystem::path& directory);
  bool IsRetired();

  const char* Name() const override { return "TercetFileGuard"; }
  rocksdb::IOStatus NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                                      std::unique_ptr<rocksdb::FSSequentialFile>* file,
                                      rocksdb::IODebugContext* debug) override;
  rocksdb::IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                                    std::unique_ptr<rocksdb::FSWritableFile>* file,
                                    rocksdb::IODebugContext* debug) override;
  rocksdb::IOStatus NewDirectory(const std::string& path, const rocksdb::IOOptions& options,
                                 std::unique_ptr<rocksdb::FSDirectory>* directory,
                                 rocksdb::IODebugContext* debug) override;
  rocksdb::IOStatus DeleteFile(const std::string& path, const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override;
  rocksdb::IOStatus RenameFile(const std::string& from, const std::string& to,
                               const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override;
  // The store's own lock stands for RocksDB's, which a retired instance would go on holding.
  rocksdb::IOStatus LockFile(const std::string& path, const rocksdb::IOOptions& options,
                             rocksdb::FileLock** lock, rocksdb::IODebugContext* debug) override;
  rocksdb::IOStatus UnlockFile(rocksdb::FileLock* lock, const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override;

 private:
  class Writable;
  class Folder;

  template <typename Call>
  rocksdb::IOStatus UnlessRetired(const Call& call);
  rocksdb::IOStatus DoubtIfFailed(rocksdb::IOStatus status);
  rocksdb::IOStatus SyncLatestLog();

  const std::shared_ptr<TableKeeper> keeper_;
  std::atomic<bool> in_doubt_ = false;
  // Shared by the calls that change files.
  std::shared_mutex retirement_;
  bool retired_ = false;
  // RocksDB starts one log at a time.
  std::string latest_log_;
};

}  // namespace tercet::kv
