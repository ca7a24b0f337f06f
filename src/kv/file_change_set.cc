// Large changes: table files, built beside the database and taken in at once.
#include <rocksdb/sst_file_writer.h>

#include <atomic>
#include <mutex>

#include "base/status.h"
#include "kv/instance.h"

namespace tercet::kv {
namespace {

// A file's index and filter stay in memory until it is finished, which these limits keep small.
constexpr uint64_t kMostKeysPerFile = 4'000'000;
constexpr uint64_t kMostBytesPerFile = 256 * base::kMiB;

class FileChangeSet final : public ChangeSet {
 public:
  explicit FileChangeSet(std::shared_ptr<Instance> instance) : instance_(std::move(instance)) {}
  FileChangeSet(const FileChangeSet&) = delete;
  FileChangeSet& operator=(const FileChangeSet&) = delete;

  ~FileChangeSet() override {
    // The database has its own links to the files that it took.
    std::error_code ignored;
    for (const std::vector<std::string>& paths : files_) {
      for (const std::string& path : paths) std::filesystem::remove(path, ignored);
    }
  }

  Size size() const override { return Size::kLarge; }

  std::unique_ptr<SortedWriter> NewWriter(Family family) override {
    return std::make_unique<Writer>(*this, family);
  }

  absl::Status Apply(bool /*sync*/) override {
    std::vector<rocksdb::IngestExternalFileArg> arguments;
    for (size_t family = 0; family < kFamilyCount; ++family) {
      if (files_[family].empty()) continue;
      rocksdb::IngestExternalFileArg& argument = arguments.emplace_back();
      argument.column_family = instance_->handles[family];
      argument.external_files = files_[family];
      argument.options.move_files = true;
      argument.options.write_global_seqno = false;
      argument.options.snapshot_consistency = !instance_->untouched[family];
      instance_->untouched[family] = false;
    }
    if (arguments.empty()) return absl::OkStatus();
    // Earlier commits that were not synced must not be lost while this one survives.
    RETURN_IF_ERROR(instance_->Flush());
    return instance_->OutcomeOf(instance_->db->IngestExternalFiles(arguments));
  }

 private:
  class Writer final : public SortedWriter {
   public:
    Writer(FileChangeSet& set, Family family) : set_(set), family_(family) {}

    absl::Status Put(std::string_view key, std::string_view value) override {
      if (file_ == nullptr) RETURN_IF_ERROR(Start());
      return Count(file_->Put(key, value), key.size() + value.size());
    }

    absl::Status Delete(std::string_view key) override {
      if (file_ == nullptr) RETURN_IF_ERROR(Start());
      return Count(file_->Delete(key), key.size());
    }

    absl::Status Finish() override {
      const std::unique_ptr<rocksdb::SstFileWriter> file = std::move(file_);
      return file == nullptr ? absl::OkStatus() : FromRocksDb(file->Finish());
    }

   private:
    absl::Status Start() {
      rocksdb::ColumnFamilyHandle* handle = set_.instance_->handle(family_);
      file_ = std::make_unique<rocksdb::SstFileWriter>(rocksdb::EnvOptions(),
                                                       set_.instance_->db->GetOptions(handle),
                                                       handle, /*invalidate_page_cache=*/false);
      keys_ = bytes_ = 0;
      return FromRocksDb(file_->Open(set_.NewPath(family_)));
    }

    absl::Status Count(const rocksdb::Status& written, size_t bytes) {
      if (!written.ok()) return FromRocksDb(written);
      bytes_ += bytes;
      return ++keys_ < kMostKeysPerFile && bytes_ < kMostBytesPerFile ? absl::OkStatus() : Finish();
    }

    FileChangeSet& set_;
    Family family_;
    std::unique_ptr<rocksdb::SstFileWriter> file_;
    uint64_t keys_ = 0;
    uint64_t bytes_ = 0;
  };

  // No name is used twice: a leftover would be a second link to a file that the database holds.
  std::string NewPath(Family family) {
    static std::atomic<uint64_t> serial = 0;
    const std::lock_guard lock(mutex_);
    std::vector<std::string>& paths = files_[static_cast<size_t>(family)];
    return paths.emplace_back(instance_->caches->scratch().directory /
                              fmt::format("{}-{}.sst", NameOf(family), serial++));
  }

  std::shared_ptr<Instance> instance_;
  std::mutex mutex_;
  std::array<std::vector<std::string>, kFamilyCount> files_;
};

}  // namespace

std::unique_ptr<ChangeSet> NewFileChangeSet(std::shared_ptr<Instance> instance) {
  return std::make_unique<FileChangeSet>(std::move(instance));
}

}  // namespace tercet::kv
