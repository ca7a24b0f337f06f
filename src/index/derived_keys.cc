#include "index/derived_keys.h"

#include <vector>

#include "index/key_coding.h"
#include "index/stored_keys.h"

namespace tercet::index {
namespace {

constexpr size_t kTripleBytes = 3 * sizeof(TermId);

struct DerivedPlace {
  kv::Family family;
  std::string prefix;
};

DerivedPlace PlaceOfPart(DerivedPart part, IndexOrder order) {
  const auto rotation = static_cast<int>(order);
  if (part == DerivedPart::kVisible) {
    return {static_cast<kv::Family>(static_cast<int>(kv::Family::kDerived) + rotation), ""};
  }
  return {kv::Family::kReasoner, {static_cast<char>(static_cast<int>(part) << 4 | rotation)}};
}

class PrefixedReader final : public kv::Iterator::Reader {
 public:
  PrefixedReader(kv::Iterator iterator, std::string prefix)
      : iterator_(std::move(iterator)), prefix_(std::move(prefix)) {}

  void Seek(std::string_view first, std::string_view limit) override {
    iterator_.Seek(std::string(prefix_) += first, std::string(prefix_) += limit);
  }
  std::string_view Next() override {
    return iterator_.Next() ? iterator_.key().substr(prefix_.size()) : std::string_view();
  }
  std::string_view value() const override { return iterator_.value(); }
  absl::Status status() const override { return iterator_.status(); }

 private:
  kv::Iterator iterator_;
  const std::string prefix_;
};

// Shows one part in the place of the default graph's three families.
class PartAsIndex final : public kv::Snapshot {
 public:
  PartAsIndex(std::shared_ptr<const kv::Snapshot> snapshot, DerivedPart part)
      : snapshot_(std::move(snapshot)), part_(part) {}

  absl::Status MultiGet(kv::Family family, std::span<const std::string_view> keys,
                        const Visitor& found) const override {
    const DerivedPlace place = PlaceOf(family);
    if (place.prefix.empty()) return snapshot_->MultiGet(place.family, keys, found);
    std::vector<std::string> prefixed(keys.size(), place.prefix);
    for (size_t i = 0; i < keys.size(); ++i) prefixed[i] += keys[i];
    return snapshot_->MultiGet(
        place.family, std::vector<std::string_view>(prefixed.begin(), prefixed.end()), found);
  }

  kv::Iterator NewIterator(kv::Family family) const override {
    const DerivedPlace place = PlaceOf(family);
    kv::Iterator iterator = snapshot_->NewIterator(place.family);
    if (place.prefix.empty()) return iterator;
    return kv::Iterator(std::make_unique<PrefixedReader>(std::move(iterator), place.prefix));
  }

  uint64_t EstimateKeys(kv::Family family, std::string_view first,
                        std::string_view limit) const override {
    const DerivedPlace place = PlaceOf(family);
    return snapshot_->EstimateKeys(place.family, std::string(place.prefix) += first,
                                   std::string(place.prefix) += limit);
  }

  absl::Status VerifyChecksums() const override { return snapshot_->VerifyChecksums(); }

 private:
  DerivedPlace PlaceOf(kv::Family family) const {
    return PlaceOfPart(part_, static_cast<IndexOrder>(family));
  }

  const std::shared_ptr<const kv::Snapshot> snapshot_;
  const DerivedPart part_;
};

}  // namespace

std::shared_ptr<const source::KeySet> DerivedKeys(std::shared_ptr<const kv::Snapshot> snapshot,
                                                  DerivedPart part, uint64_t count) {
  return std::make_shared<const StoredKeys>(
      std::make_shared<const PartAsIndex>(std::move(snapshot), part), Counts{.triples = count});
}

DerivedWriter::DerivedWriter(kv::ChangeSet& changes, DerivedPart part, IndexOrder order) {
  const DerivedPlace place = PlaceOfPart(part, order);
  writer_ = changes.NewWriter(place.family);
  key_ = place.prefix + std::string(kTripleBytes, '\0');
}

absl::Status DerivedWriter::Set(const source::Key& key, bool present) {
  EncodedKey(key, 3).view().copy(&key_[key_.size() - kTripleBytes], kTripleBytes);
  return present ? writer_->Put(key_, {}) : writer_->Delete(key_);
}

}  // namespace tercet::index
