#include "kv/snapshot.h"

#include <algorithm>
#include <array>

#include "base/status.h"
#include "kv/instance.h"

namespace tercet::kv {

namespace {

struct RocksReader final : Iterator::Reader {
  void Seek(std::string_view first, std::string_view new_limit) override {
    bound = limit.assign(new_limit);
    iterator->Seek(first);
    at_key = false;
  }

  std::string_view Next() override {
    if (at_key) iterator->Next();
    at_key = iterator->Valid();
    return at_key ? iterator->key().ToStringView() : std::string_view();
  }

  std::string_view value() const override { return iterator->value().ToStringView(); }
  absl::Status status() const override { return FromRocksDb(iterator->status()); }

  std::string limit;
  // RocksDB reads the bound through a pointer, so it can change from seek to seek. It keeps a
  // lookup from wading through deleted keys that lie past its range.
  rocksdb::Slice bound;
  std::unique_ptr<rocksdb::Iterator> iterator;
  // Whether the key that `iterator` is at has been given.
  bool at_key = false;
};

class RocksSnapshot final : public Snapshot {
 public:
  RocksSnapshot(std::shared_ptr<Instance> instance, const rocksdb::Snapshot* snapshot)
      : instance_(std::move(instance)), snapshot_(snapshot), empty_(instance_->untouched) {}
  RocksSnapshot(const RocksSnapshot&) = delete;
  RocksSnapshot& operator=(const RocksSnapshot&) = delete;
  ~RocksSnapshot() override {
    if (snapshot_ != nullptr) instance_->db->ReleaseSnapshot(snapshot_);
  }

  absl::Status MultiGet(Family family, std::span<const std::string_view> keys,
                        const Visitor& found) const override;
  Iterator NewIterator(Family family) const override;
  uint64_t EstimateKeys(Family family, std::string_view first,
                        std::string_view limit) const override;
  absl::Status VerifyChecksums() const override;

 private:
  std::shared_ptr<Instance> instance_;
  const rocksdb::Snapshot* snapshot_;
  FamilySet empty_;
};

absl::Status RocksSnapshot::MultiGet(Family family, std::span<const std::string_view> keys,
                                     const Visitor& found) const {
  if (empty_[static_cast<size_t>(family)]) return absl::OkStatus();
  rocksdb::ReadOptions options;
  options.snapshot = snapshot_;
  if (keys.size() == 1) {
    rocksdb::PinnableSlice value;
    const rocksdb::Status status =
        instance_->db->Get(options, instance_->handle(family), keys[0], &value);
    if (status.ok()) found(0, value.ToStringView());
    return status.IsNotFound() ? absl::OkStatus() : FromRocksDb(status);
  }
  // RocksDB works on this many keys at a time, and each value pins its block until it is reset.
  constexpr size_t kGroup = 32;
  std::array<rocksdb::Slice, kGroup> slices;
  std::array<rocksdb::PinnableSlice, kGroup> values;
  std::array<rocksdb::Status, kGroup> statuses;
  for (size_t start = 0; start < keys.size(); start += kGroup) {
    const size_t count = std::min(kGroup, keys.size() - start);
    std::copy_n(&keys[start], count, slices.begin());
    instance_->db->MultiGet(options, instance_->handle(family), count, slices.data(), values.data(),
                            statuses.data());
    for (size_t i = 0; i < count; ++i) {
      if (statuses[i].ok()) {
        found(start + i, values[i].ToStringView());
      } else if (!statuses[i].IsNotFound()) {
        return FromRocksDb(statuses[i]);
      }
      values[i].Reset();
    }
  }
  return absl::OkStatus();
}

Iterator RocksSnapshot::NewIterator(Family family) const {
  auto reader = std::make_unique<RocksReader>();
  rocksdb::ReadOptions options;
  options.snapshot = snapshot_;
  options.iterate_upper_bound = &reader->bound;
  // Tercet deletes no ranges, and RocksDB is faster when it need not look for them.
  options.ignore_range_deletions = true;
  reader->iterator.reset(empty_[static_cast<size_t>(family)]
                             ? rocksdb::NewEmptyIterator()
                             : instance_->db->NewIterator(options, instance_->handle(family)));
  return Iterator(std::move(reader));
}

uint64_t RocksSnapshot::EstimateKeys(Family family, std::string_view first,
                                     std::string_view limit) const {
  rocksdb::DB& db = *instance_->db;
  rocksdb::ColumnFamilyHandle* handle = instance_->handle(family);
  const std::array<rocksdb::Range, 2> ranges = {{{first, limit}, {"", "\xFF"}}};
  std::array<uint64_t, 2> buffered_keys = {};
  std::array<uint64_t, 2> file_bytes = {};
  for (size_t i = 0; i < ranges.size(); ++i) {
    uint64_t bytes = 0;
    db.GetApproximateMemTableStats(handle, ranges[i], &buffered_keys[i], &bytes);
  }
  uint64_t all_keys = 0;
  if (!db.GetApproximateSizes(handle, ranges.data(), ranges.size(), file_bytes.data()).ok() ||
      !db.GetIntProperty(handle, rocksdb::DB::Properties::kEstimateNumKeys, &all_keys) ||
      file_bytes[1] == 0) {
    return buffered_keys[0];
  }
  const auto file_keys = static_cast<double>(all_keys - std::min(all_keys, buffered_keys[1]));
  return buffered_keys[0] + static_cast<uint64_t>(file_keys * static_cast<double>(file_bytes[0]) /
                                                  static_cast<double>(file_bytes[1]));
}

absl::Status RocksSnapshot::VerifyChecksums() const {
  const rocksdb::Status status = instance_->db->VerifyChecksum();
  // This opens files by name, and a writer in another process may have replaced one since. Our own
  // copy stays open, and its blocks are verified as they are read.
  return !instance_->writable && status.IsPathNotFound() ? absl::OkStatus() : FromRocksDb(status);
}

}  // namespace

absl::StatusOr<std::optional<std::string>> Snapshot::Get(Family family,
                                                         std::string_view key) const {
  std::optional<std::string> value;
  RETURN_IF_ERROR(
      MultiGet(family, {&key, 1}, [&](size_t, std::string_view found) { value = found; }));
  return value;
}

std::shared_ptr<const Snapshot> NewSnapshot(std::shared_ptr<Instance> instance,
                                            const rocksdb::Snapshot* snapshot) {
  return std::make_shared<const RocksSnapshot>(std::move(instance), snapshot);
}

}  // namespace tercet::kv
