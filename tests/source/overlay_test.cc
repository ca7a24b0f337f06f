#include "source/overlay.h"

#include "support/key_model.h"

namespace tercet::source {
namespace {

// Hides that a set is fast, so that an overlay reads it as it reads RocksDB.
class SlowKeys final : public KeySet {
 public:
  explicit SlowKeys(std::shared_ptr<const KeySet> keys) : keys_(std::move(keys)) {}

  std::unique_ptr<Cursor> OpenCursor(IndexOrder order) const override {
    return keys_->OpenCursor(order);
  }
  absl::StatusOr<uint64_t> Count(IndexOrder order, const KeyRange& range) const override {
    return keys_->Count(order, range);
  }
  absl::StatusOr<uint64_t> Estimate(IndexOrder order, const KeyRange& range) const override {
    return keys_->Estimate(order, range);
  }
  absl::Status Contains(IndexOrder order, std::span<const Key> keys,
                        std::vector<bool>& found) const override {
    return keys_->Contains(order, keys, found);
  }

 private:
  std::shared_ptr<const KeySet> keys_;
};

TEST(SortedKeysTest, AgreesWithASet) {
  std::mt19937 random(1);
  for (const size_t size : {0, 1, 50, 3000}) {
    const test::EntrySet model = test::RandomEntries(random, size, 8);
    test::ExpectKeysAre(*test::MakeSortedKeys(model), model, 8, random);
  }
}

TEST(OverlayTest, WithoutChangesIsTheBase) {
  const std::shared_ptr<const KeySet> base = test::MakeSortedKeys({});
  EXPECT_EQ(OverlayKeys(base, nullptr, nullptr), base);
}

TEST(OverlayTest, StacksAgreeWithASet) {
  constexpr std::array<size_t, 5> kSizes = {0, 1, 10, 300, 4000};
  std::mt19937 random(2);
  for (size_t round = 0; round < 20; ++round) {
    const uint32_t choices = round % 10 < 5 ? 4 : 14;
    test::EntrySet model = test::RandomEntries(random, kSizes[round % 5], choices);
    std::shared_ptr<const KeySet> keys = test::MakeSortedKeys(model);
    if (round >= 10) keys = std::make_shared<SlowKeys>(keys);
    for (int layer = 0; layer < 3; ++layer) {
      SCOPED_TRACE(testing::Message() << "round " << round << ", layer " << layer);
      test::EntrySet added;
      test::EntrySet removed;
      for (const IdStatement& entry : test::RandomEntries(random, kSizes[random() % 5], choices)) {
        (model.erase(entry) > 0 ? removed : added).insert(entry);
      }
      model.insert(added.begin(), added.end());
      keys = OverlayKeys(keys, added.empty() ? nullptr : test::MakeSortedKeys(added),
                         removed.empty() ? nullptr : test::MakeSortedKeys(removed));
      ASSERT_NO_FATAL_FAILURE(test::ExpectKeysAre(*keys, model, choices, random));
    }
  }
}

TEST(OverlayTest, CanRemoveEverything) {
  std::mt19937 random(3);
  const auto all = test::MakeSortedKeys(test::RandomEntries(random, 5000, 14));
  test::ExpectKeysAre(*OverlayKeys(all, nullptr, all), {}, 14, random);
}

}  // namespace
}  // namespace tercet::source
