// Small changes: one write batch, which goes through RocksDB's log.
#include <rocksdb/write_batch.h>

#include <mutex>

#include "kv/instance.h"

namespace tercet::kv {
namespace {

class BatchChangeSet final : public ChangeSet {
 public:
  explicit BatchChangeSet(std::shared_ptr<Instance> instance) : instance_(std::move(instance)) {}

  Size size() const override { return Size::kSmall; }

  std::unique_ptr<SortedWriter> NewWriter(Family family) override {
    return std::make_unique<Writer>(*this, family);
  }

  absl::Status Apply(bool sync) override {
    rocksdb::WriteOptions options;
    options.sync = sync;
    instance_->untouched &= ~families_;
    return instance_->OutcomeOf(instance_->db->Write(options, &batch_));
  }

 private:
  class Writer final : public SortedWriter {
   public:
    Writer(BatchChangeSet& set, Family family)
        : set_(set), family_(family), handle_(set.instance_->handle(family)) {}

    absl::Status Put(std::string_view key, std::string_view value) override {
      const std::lock_guard lock(set_.mutex_);
      set_.families_.set(static_cast<size_t>(family_));
      return FromRocksDb(set_.batch_.Put(handle_, key, value));
    }
    absl::Status Delete(std::string_view key) override {
      const std::lock_guard lock(set_.mutex_);
      return FromRocksDb(set_.batch_.Delete(handle_, key));
    }
    absl::Status Finish() override { return absl::OkStatus(); }

   private:
    BatchChangeSet& set_;
    Family family_;
    rocksdb::ColumnFamilyHandle* handle_;
  };

  std::shared_ptr<Instance> instance_;
  std::mutex mutex_;
  rocksdb::WriteBatch batch_;
  FamilySet families_;  // Those that gain keys.
};

}  // namespace

std::unique_ptr<ChangeSet> NewBatchChangeSet(std::shared_ptr<Instance> instance) {
  return std::make_unique<BatchChangeSet>(std::move(instance));
}

}  // namespace tercet::kv
