// RocksDB's own backups and checkpoints need the writer's instance, since only that can keep files
// from being deleted. Open descriptors do the same from any process, and cost the writer nothing.
#include "kv/frozen.h"

#include <fcntl.h>
#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <algorithm>
#include <array>
#include <set>
#include <thread>

#include "base/status.h"
#include "base/step.h"
#include "kv/instance.h"
#include "kv/log_end.h"
#include "kv/options.h"

namespace tercet::kv {
namespace {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

constexpr int kFreezeAttempts = 200;
constexpr std::string_view kManifestNameStart = "MANIFEST-";

class FrozenReader final : public rocksdb::FSRandomAccessFile {
 public:
  FrozenReader(FrozenFile file, std::stop_token stop)
      : file_(std::move(file)), stop_(std::move(stop)) {}

  IOStatus Read(uint64_t offset, size_t size, const IOOptions& /*options*/, rocksdb::Slice* result,
                char* buffer, IODebugContext* /*debug*/) const override {
    if (stop_.stop_requested()) return IOStatus::IOError("cancelled");
    const uint64_t left = file_.bytes - std::min(offset, file_.bytes);
    const absl::StatusOr<size_t> read = file_.file->ReadAt(offset, {buffer, std::min(size, left)});
    if (!read.ok()) return IOStatus::IOError(base::Message(read.status()));
    *result = {buffer, *read};
    return IOStatus::OK();
  }

 private:
  const FrozenFile file_;
  const std::stop_token stop_;
};

class FrozenStream final : public rocksdb::FSSequentialFile {
 public:
  explicit FrozenStream(std::unique_ptr<rocksdb::FSRandomAccessFile> reader)
      : reader_(std::move(reader)) {}

  IOStatus Read(size_t size, const IOOptions& options, rocksdb::Slice* result, char* buffer,
                IODebugContext* debug) override {
    IOStatus status = reader_->Read(offset_, size, options, result, buffer, debug);
    if (status.ok()) offset_ += result->size();
    return status;
  }

  IOStatus Skip(uint64_t size) override {
    offset_ += size;
    return IOStatus::OK();
  }

 private:
  const std::unique_ptr<rocksdb::FSRandomAccessFile> reader_;
  uint64_t offset_ = 0;
};

// Shows the database's folder as having only the frozen files, and lets nothing in it change.
class FrozenFileSystem final : public rocksdb::FileSystemWrapper {
 public:
  FrozenFileSystem(FrozenFiles files, std::stop_token stop)
      : FileSystemWrapper(FileSystem::Default()),
        files_(std::move(files)),
        stop_(std::move(stop)) {}

  const char* Name() const override { return "FrozenFileSystem"; }
  // Only while no other thread uses the database.
  FrozenFiles& files() { return files_; }

  IOStatus NewRandomAccessFile(const std::string& path, const rocksdb::FileOptions& /*options*/,
                               std::unique_ptr<rocksdb::FSRandomAccessFile>* result,
                               IODebugContext* /*debug*/) override {
    const FrozenFile* file = Find(path);
    if (file == nullptr) return Missing(path);
    *result = std::make_unique<FrozenReader>(*file, stop_);
    return IOStatus::OK();
  }

  IOStatus NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                             std::unique_ptr<rocksdb::FSSequentialFile>* result,
                             IODebugContext* debug) override {
    std::unique_ptr<rocksdb::FSRandomAccessFile> reader;
    IOStatus status = NewRandomAccessFile(path, options, &reader, debug);
    if (status.ok()) *result = std::make_unique<FrozenStream>(std::move(reader));
    return status;
  }

  IOStatus FileExists(const std::string& path, const IOOptions& /*options*/,
                      IODebugContext* /*debug*/) override {
    return Find(path) != nullptr ? IOStatus::OK() : IOStatus::NotFound();
  }

  IOStatus GetFileSize(const std::string& path, const IOOptions& /*options*/, uint64_t* size,
                       IODebugContext* /*debug*/) override {
    const FrozenFile* file = Find(path);
    if (file == nullptr) return Missing(path);
    *size = file->bytes;
    return IOStatus::OK();
  }

  IOStatus GetChildren(const std::string& /*path*/, const IOOptions& /*options*/,
                       std::vector<std::string>* names, IODebugContext* /*debug*/) override {
    names->clear();
    for (const auto& [name, file] : files_) names->push_back(name);
    return IOStatus::OK();
  }

  IOStatus NewWritableFile(const std::string& /*path*/, const rocksdb::FileOptions& /*options*/,
                           std::unique_ptr<rocksdb::FSWritableFile>* /*result*/,
                           IODebugContext* /*debug*/) override {
    return IOStatus::NotSupported();
  }
  IOStatus ReopenWritableFile(const std::string& /*path*/, const rocksdb::FileOptions& /*options*/,
                              std::unique_ptr<rocksdb::FSWritableFile>* /*result*/,
                              IODebugContext* /*debug*/) override {
    return IOStatus::NotSupported();
  }
  IOStatus DeleteFile(const std::string& /*path*/, const IOOptions& /*options*/,
                      IODebugContext* /*debug*/) override {
    return IOStatus::NotSupported();
  }

 private:
  static IOStatus Missing(const std::string& path) {
    return IOStatus::PathNotFound(path + " is missing");
  }

  const FrozenFile* Find(const std::string& path) const {
    const auto found = files_.find(path.substr(path.rfind('/') + 1));
    return found == files_.end() ? nullptr : &found->second;
  }

  FrozenFiles files_;
  const std::stop_token stop_;
};

// Passes over a file that is missing.
absl::Status PinFile(const std::filesystem::path& directory, const std::string& name,
                     FrozenFiles& files) {
  absl::StatusOr<base::File> file = base::File::Open(directory / name, O_RDONLY);
  if (absl::IsNotFound(file.status())) return absl::OkStatus();
  RETURN_IF_ERROR(file.status());
  ASSIGN_OR_RETURN(const uint64_t bytes, IsLogFormat(name) ? FindLogEnd(*file) : file->Size());
  files[name] = {std::make_shared<const base::File>(*std::move(file)), bytes};
  return absl::OkStatus();
}

// CURRENT, and the manifest that it names.
absl::StatusOr<FrozenFiles> PinManifest(const std::filesystem::path& directory) {
  FrozenFiles files;
  RETURN_IF_ERROR(PinFile(directory, "CURRENT", files));
  if (files.empty()) return files;
  std::array<char, 64> line = {};
  ASSIGN_OR_RETURN(const size_t size, files.begin()->second.file->ReadAt(0, line));
  std::string name(line.data(), size);
  if (name.starts_with(kManifestNameStart) &&
      name.find_first_not_of("0123456789", kManifestNameStart.size()) == size - 1) {
    name.pop_back();
    RETURN_IF_ERROR(PinFile(directory, name, files));
  }
  return files;
}

absl::StatusOr<std::set<std::string>> ListTablesAndLogs(const std::filesystem::path& directory) {
  std::set<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end; entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    const std::string_view end_of_name =
        std::string_view(name).substr(std::min(name.size(), name.find_first_not_of("0123456789")));
    if (name[0] != '.' && (end_of_name == ".sst" || end_of_name == ".log")) names.insert(name);
  }
  if (error) return base::SystemError(error.value(), "cannot list " + directory.string());
  return names;
}

// A file is deleted only after the manifest says that it may be, and only the newest log grows. So
// if the manifest stays the same and no log is begun, the files are those that a crash would have
// left. Otherwise this gives nothing.
absl::StatusOr<std::optional<FrozenFiles>> PinState(const std::filesystem::path& directory) {
  ASSIGN_OR_RETURN(const FrozenFiles before, PinManifest(directory));
  base::Step("manifest pinned");
  FrozenFiles files = before;
  ASSIGN_OR_RETURN(std::set<std::string> names, ListTablesAndLogs(directory));
  for (const std::string& name : names) RETURN_IF_ERROR(PinFile(directory, name, files));
  ASSIGN_OR_RETURN(names, ListTablesAndLogs(directory));
  ASSIGN_OR_RETURN(const FrozenFiles after, PinManifest(directory));
  const auto same = [](const auto& a, const auto& b) {
    return a.first == b.first && a.second.bytes == b.second.bytes;
  };
  const auto is_new_log = [&](const std::string& name) {
    return name.ends_with(".log") && !files.contains(name);
  };
  if (!std::ranges::equal(before, after, same) || std::ranges::any_of(names, is_new_log)) {
    return std::nullopt;
  }
  return files;
}

absl::StatusOr<Frozen> OpenFrozen(const std::filesystem::path& directory, FrozenFiles files,
                                  std::shared_ptr<Caches> caches, const std::stop_token& stop) {
  struct Owner {
    std::unique_ptr<rocksdb::Env> env;
    Instance instance;
  };
  const auto file_system = std::make_shared<FrozenFileSystem>(std::move(files), stop);
  const auto owner = std::make_shared<Owner>();
  owner->env = rocksdb::NewCompositeEnv(file_system);
  rocksdb::DBOptions options = DatabaseOptions(*caches);
  options.env = owner->env.get();
  options.skip_stats_update_on_db_open = true;
  std::vector<rocksdb::ColumnFamilyDescriptor> families;
  families.reserve(kFamilyCount);
  for (size_t i = 0; i < kFamilyCount; ++i) {
    families.emplace_back(std::string(kFamilyNames[i]),
                          FamilyOptions(static_cast<Family>(i), *caches));
  }
  Instance& instance = owner->instance;
  instance.caches = std::move(caches);
  rocksdb::DB* db = nullptr;
  const rocksdb::Status status =
      rocksdb::DB::OpenForReadOnly(options, directory, families, &instance.handles, &db);
  instance.db.reset(db);
  RETURN_IF_ERROR(FromRocksDb(status));

  // The other table files were being written, or about to be deleted.
  std::vector<rocksdb::LiveFileMetaData> tables;
  db->GetLiveFilesMetaData(&tables);
  std::set<std::string> live;
  for (const rocksdb::LiveFileMetaData& table : tables) live.insert(table.relative_filename);
  std::erase_if(file_system->files(), [&](const auto& entry) {
    return entry.first.ends_with(".sst") && !live.contains(entry.first);
  });
  return Frozen{file_system->files(), NewSnapshot({owner, &instance}, nullptr)};
}

}  // namespace

absl::StatusOr<Frozen> FreezeFiles(const std::filesystem::path& directory,
                                   std::shared_ptr<Caches> caches, const std::stop_token& stop) {
  for (int attempt = 0; attempt < kFreezeAttempts && !stop.stop_requested(); ++attempt) {
    ASSIGN_OR_RETURN(std::optional<FrozenFiles> files, PinState(directory));
    if (files) return OpenFrozen(directory, *std::move(files), std::move(caches), stop);
    std::this_thread::sleep_for(std::chrono::milliseconds(attempt));
  }
  if (stop.stop_requested()) return base::Cancelled("cancelled");
  return base::Unavailable("the store's files change too fast to be copied; try again");
}

}  // namespace tercet::kv
