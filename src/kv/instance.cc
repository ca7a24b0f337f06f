#include "kv/instance.h"

#include <rocksdb/listener.h>

#include <algorithm>
#include <chrono>
#include <string>
#include <thread>

#include "base/status.h"
#include "kv/close_mark.h"

namespace tercet::kv {
namespace {

constexpr int kMostLevel0FilesAtClose = 12;

class FailureListener final : public rocksdb::EventListener {
 public:
  explicit FailureListener(std::atomic<bool>& failed) : failed_(failed) {}

  void OnBackgroundError(rocksdb::BackgroundErrorReason /*reason*/,
                         rocksdb::Status* /*error*/) override {
    failed_ = true;
  }
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason /*reason*/, rocksdb::Status /*error*/,
                            bool* recovers) override {
    *recovers = false;
  }

 private:
  std::atomic<bool>& failed_;
};

bool IsBehindOnCompaction(const Instance& instance) {
  uint64_t errors = 0;
  instance.db->GetAggregatedIntProperty(rocksdb::DB::Properties::kBackgroundErrors, &errors);
  return errors == 0 && std::ranges::any_of(instance.handles, [&](auto* handle) {
           std::string files;
           return instance.db->GetProperty(
                      handle, rocksdb::DB::Properties::kNumFilesAtLevelPrefix + "0", &files) &&
                  std::stoi(files) > kMostLevel0FilesAtClose;
         });
}

void SettleBeforeClose(const Instance& instance) {
  // RocksDB notices a missing table file but not a missing log, so a closed store keeps nothing in
  // its log alone. If this fails the log still has everything.
  if (!instance.Flush().ok()) return;
  // Closing abandons compactions, so a store that only brief commands write would never have one.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (IsBehindOnCompaction(instance) && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

}  // namespace

Instance::~Instance() {
  if (db == nullptr) return;
  if (writable && !failed) SettleBeforeClose(*this);
  for (rocksdb::ColumnFamilyHandle* family : handles) {
    db->DestroyColumnFamilyHandle(family).PermitUncheckedError();
  }
  const std::filesystem::path directory = db->GetName();
  db.reset();
  if (writable && !failed && !files->in_doubt()) WriteCloseMark(directory);
}

void Instance::Attach(std::shared_ptr<TableKeeper> keeper, rocksdb::DBOptions& options) {
  files = std::make_shared<FileGuard>(std::move(keeper));
  env = rocksdb::NewCompositeEnv(files);
  options.env = env.get();
  options.listeners.push_back(std::make_shared<FailureListener>(failed));
}

absl::Status Instance::OutcomeOf(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  failed = true;
  if (files->IsRetired()) {
    return base::Unavailable("the write was not made, since an earlier one failed; try again");
  }
  // A record that found no room is incomplete, and is never read.
  if (status.IsNoSpace() && !files->in_doubt()) return FromRocksDb(status);
  return base::Unknown("{}; the write may or may not have been made: reopen the store and look",
                       base::Message(FromRocksDb(status)));
}

void Instance::FindUntouched() {
  using Properties = rocksdb::DB::Properties;
  for (size_t family = 0; family < kFamilyCount; ++family) {
    const auto is_zero = [&](const std::string& property) {
      uint64_t value = 0;
      return db->GetIntProperty(handles[family], property, &value) && value == 0;
    };
    untouched[family] = is_zero(Properties::kLiveSstFilesSize) &&
                        is_zero(Properties::kNumEntriesActiveMemTable) &&
                        is_zero(Properties::kNumEntriesImmMemTables);
  }
}

absl::Status Instance::Flush() const {
  rocksdb::FlushOptions options;
  options.allow_write_stall = true;
  return FromRocksDb(db->Flush(options, handles));
}

absl::Status FromRocksDb(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  const std::string text = status.ToString();
  if (status.IsCorruption() || status.IsPathNotFound()) {
    return base::DataLoss("the store is damaged ({}); restore it from a backup", text);
  }
  if (status.IsNoSpace()) {
    return base::ResourceExhausted("the disk is full ({}); free some space and try again", text);
  }
  return base::Unavailable("storage failed ({})", text);
}

}  // namespace tercet::kv
